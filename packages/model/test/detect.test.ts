import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { detectLanguage } from '../src/index.js';
import { DETECTED_LANGUAGES, LanguageTable } from '../src/language-table.js';

describe('detectLanguage', () => {
  it.each([
    ['en', 'The portal has been slow for everyone in our office since this morning'],
    ['de', 'Seit heute Morgen kann sich bei uns niemand mehr anmelden'],
    ['es', 'Desde esta mañana nadie puede entrar en la aplicación y no hay ninguna respuesta'],
    ['fr', 'Depuis ce matin, personne ne peut se connecter à notre compte'],
    ['it', 'Da questa mattina nessuno riesce ad accedere al nostro sito'],
    ['pt', 'Desde hoje de manhã ninguém consegue entrar na nossa conta, não sei o que fazer'],
    ['nl', 'Sinds vanochtend kan niemand bij ons meer inloggen op het netwerk'],
    ['ja', 'Azure Functionsが今朝からずっと落ちています'],
    ['zh', '从今天早上开始我们就无法登录这个网站了'],
    ['ko', 'Azure 포털이 오늘 아침부터 너무 느립니다'],
    ['ar', 'لا أحد يستطيع تسجيل الدخول إلى الموقع منذ هذا الصباح'],
    ['fil', 'Hindi ako makapasok sa aking account mula pa kaninang umaga'],
  ])('is sure of a sentence in %s', (language, text) => {
    expect(detectLanguage(text)).toEqual({ language, reliable: true });
  });

  it.each([
    ...['Azure is okay.', 'still down', 'Teams crashed', 'Grafana down', 'Zendesk is okay', 'Azure', 'meh'],
    ...['sooooo slooooow', 'I love 東京 so much', 'oh well ¯\\_(ツ)_/¯', '#WorstServiceEver'],
    ...[
      'awful ux',
      'janky ui',
      'horrible api',
      'clunky cli',
      'quillo sucks',
      'vantu stinks',
      'zorblat is buggy',
    ],
  ])('takes "%s" for English, without being sure', (text) => {
    expect(detectLanguage(text)).toEqual({ language: 'en', reliable: false });
  });

  it.each([
    ['es', 'No funciona'],
    ['de', 'Ich liebe Azure'],
    ['fr', 'Azure est nul'],
    ['zh', 'Azure 很好'],
    ['es', 'servicio horrible'],
    ['my', 'အရမ်းကောင်းတယ်'],
  ])('finds %s in "%s", without being sure', (language, text) => {
    expect(detectLanguage(text)).toEqual({ language, reliable: false });
  });

  it('goes by prose, not by links, mentions or hashtags', () => {
    const noise = '@the_weather_channel https://example.com/what-is-new-this-week #ThrowbackThursday #love';
    expect(detectLanguage(`${noise} muchas gracias por todo`).language).toBe('es');
  });

  it.each(['', '😍 :D', '404', '@someone https://example.com', '(ツ)'])(
    'finds no language in "%s"',
    (text) => {
      expect(detectLanguage(text)).toEqual({ language: null, reliable: false });
    },
  );
});

describe('LanguageTable', () => {
  it('finds all the evidence for a piece, and no other', () => {
    const piece = fc.oneof(fc.integer(), fc.integer({ min: -3, max: 3 }));
    const row = fc.record({ piece, language: fc.nat(DETECTED_LANGUAGES.length - 1), points: fc.nat(255) });
    fc.assert(
      fc.property(fc.array(row, { size: 'large' }), piece, (evidence, other) => {
        const asked = new Set([other, ...evidence.slice(0, 5).map((found) => found.piece)]);
        const expected = DETECTED_LANGUAGES.map(() => 0);
        for (const found of evidence) if (asked.has(found.piece)) expected[found.language] += found.points;
        expect(LanguageTable.of(evidence).tally(asked)).toEqual(expected);
      }),
    );
  });
});
