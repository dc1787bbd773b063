// The posts here are model-written and model-labelled. None of them is trained on.
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { MAX_TEXT_CHARACTERS, storable } from '@undertone/core';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readLabelledFile } from '../../../bench/accuracy/labelled-file.js';
import { measure } from '../../../bench/accuracy/metrics.js';
import { guessAll, neuralScorer } from '../../../bench/accuracy/scorers.js';
import { NEURAL_FOLDER } from '../src/files.js';
import { isUnsure, loadClassifier } from '../src/index.js';
import { cleanText } from '../src/neural/clean.js';
import { ownExamples, readExamples } from '../train/neural/examples.js';

const neural = await loadClassifier();
const labelOf = async (text, language = null) => (await neural.score(text, language)).sentiment;

const KINDS = {
  'praise in negative words': [
    'positive',
    "I can't speak highly enough of their engineers",
    "We couldn't be more satisfied with the rollout",
    'This little router never disappoints',
    'Zero freezes since I installed the patch',
  ],
  relief: [
    'positive',
    'The editor no longer hangs on big files',
    'They finally fixed the checkout bug',
    'The downtime is over and everything works again',
  ],
  'a fault that is not over': [
    'negative',
    'They still have not fixed the checkout bug',
    'The outage is not over, nothing loads here',
    'The editor no longer opens big files',
    'Zero answers from support since Monday',
  ],
  'plain negation': [
    'negative',
    "The new menu isn't any good",
    "I can't say that the courier was friendly",
    "I couldn't be less impressed",
  ],
  'short remarks': ['negative', 'awful cli', 'laggy gui', 'janky ux', 'vantu sucks'],
  'plain statements': ['neutral', 'Version 12 ships on the first of June', 'Where do I find the invoice?'],
  'other languages, complaints': [
    'negative',
    '更新してから起動すらしなくなった',
    '客服一直不回消息，太让人失望了',
    'Приложение постоянно вылетает, ужас',
    'Sovellus on aivan surkea',
    'Η εφαρμογή είναι απαίσια',
    'Ứng dụng này quá tệ',
  ],
  'other languages, praise': [
    'positive',
    '操作がわかりやすくて気に入っています',
    '用了一个月，非常满意',
    'Uygulama gerçekten harika',
    'Aplikasinya sangat membantu, terima kasih',
    'यह ऐप बहुत बढ़िया है',
    'Tjänsten fungerar fantastiskt bra',
  ],
};

const suite = readFileSync(new URL('fixtures/behaviour.jsonl', import.meta.url), 'utf8')
  .trim()
  .split('\n')
  .map((line) => JSON.parse(line));

// What the model gets wrong today. Listed, so that any other miss is seen.
const KNOWN_MISSES = [
  'Η εφαρμογή είναι απαίσια',
  'They doubled the price overnight',
  'La nuova versione esce martedì',
];

describe('the neural model', () => {
  it.each(Object.entries(KINDS))('labels %s', async (_, [label, ...texts]) => {
    const known = texts.filter((text) => !KNOWN_MISSES.includes(text));
    for (const text of known) expect.soft([text, await labelOf(text)]).toEqual([text, label]);
  });

  it('passes the behaviour suite', async () => {
    const missed = [];
    for (const { text, label, language } of suite) {
      if (!KNOWN_MISSES.includes(text) && (await labelOf(text, language)) !== label) missed.push(text);
    }
    expect(missed).toEqual([]);
  });

  it('was trained on none of those posts', () => {
    const trained = new Set(
      [...ownExamples(), ...readExamples('neural/contrasts')].map(({ text }) =>
        cleanText(text.replaceAll('{}', '@user')),
      ),
    );
    const texts = [
      ...suite.map(({ text }) => text),
      ...Object.values(KINDS).flatMap((kind) => kind.slice(1)),
    ];
    expect(texts.filter((text) => trained.has(cleanText(text)))).toEqual([]);
  });

  it.each([
    ...['´', '`', 'ʼ', '’', '&#39;'].map((mark) => ["It isn't good", `It isn${mark}t good`]),
    ['Trying Azure today', 'Trying Netflix today'],
    ['love it', '𝐥𝐨𝐯𝐞 ｉｔ'],
    ['nice 👍', 'nice 👍🏽'],
    ['so slow', 'so sl\u00ADow'],
    ['see https://example.com/great @happy', 'see https://example.com/awful @angry'],
  ])('gives "%s" and "%s" the same verdict', async (one, other) => {
    expect(await neural.score(other, 'en')).toEqual(await neural.score(one, 'en'));
  });

  it('reads a hashtag as its words', () => {
    expect(cleanText('#NeverAgain #so_slow')).toBe('never again so slow');
  });

  it('gives a post the same verdict alone and among others', async () => {
    const texts = suite.slice(0, 20).map(({ text }) => text);
    const alone = [];
    for (const text of texts) alone.push(await neural.score(text, 'en'));
    expect(await Promise.all(texts.map((text) => neural.score(text, 'en')))).toEqual(alone);
  });

  it('lets the event loop turn between posts', async () => {
    let turned = false;
    setImmediate(() => (turned = true));
    await neural.score('The parcel came today', 'en');
    expect(turned).toBe(true);
  });

  it.each([
    [
      'negative',
      'After a week it broke, and support refused to help. A terrible product and a waste of money.',
    ],
    ['positive', 'After a month I am delighted with it. A wonderful product that I would buy again.'],
  ])('finds the %s end of a long review', async (label, end) => {
    const start =
      'The box holds the unit, a cable and a leaflet. It was sent on a Tuesday from a depot in the north. ';
    for (const times of [8, 300]) expect(await labelOf(start.repeat(times) + end)).toBe(label);
  });

  it.each([
    ['Huduma hii ni mbaya sana', 'sw', 'The built-in model doesn\'t support "sw"'],
    ['https://example.com 404', null, "Couldn't detect language"],
    ['@someone', 'en', 'No words or emoji to score'],
  ])('leaves "%s" unscored, and is unsure of it', async (text, language, reason) => {
    const verdict = await neural.score(text, language);
    expect(verdict).toMatchObject({ sentiment: 'unscored', confidence: null, reason });
    expect(isUnsure(verdict)).toBe(true);
  });

  it('scores emoji in any language', async () => {
    expect([await labelOf('😍'), await labelOf('🤬🤬', 'sw')]).toEqual(['positive', 'negative']);
  });

  it('gives any text confidences that add up', async () => {
    const piece = fc.oneof(
      fc.string({ unit: 'binary' }),
      fc.constantFrom('<s>', '&lt;', '@', '#', '\u0301', '好'),
    );
    const expectSound = async (text) => {
      const { positive, neutral, negative } = (await neural.score(storable(text), 'en')).confidence;
      expect(Math.min(positive, neutral, negative)).toBeGreaterThanOrEqual(0);
      expect(positive + neutral + negative).toBeCloseTo(1);
    };
    await fc.assert(
      fc.asyncProperty(fc.array(piece), (pieces) => expectSound(`word ${pieces.join('')}`)),
      { numRuns: 60 },
    );
    for (const unit of ['ab', '好坏', 'a@', '#aB', '&amp', 'a\u0301\u0316', 'ﷺ']) {
      await expectSound(`word ${unit.repeat(MAX_TEXT_CHARACTERS)}`.slice(0, MAX_TEXT_CHARACTERS));
    }
  });

  it('takes at most 45 MB', () => {
    const sizes = readdirSync(NEURAL_FOLDER).map((file) => statSync(join(NEURAL_FOLDER, file)).size);
    expect(sizes.reduce((sum, size) => sum + size)).toBeLessThanOrEqual(45e6);
  });
});

describe.skipIf(!process.env.SHARED_DIR)('the neural model on the validation sets', () => {
  async function guessesOn(name) {
    const posts = readLabelledFile(join(process.env.SHARED_DIR, 'data', `${name}-dev.jsonl.gz`));
    const guesses = await guessAll(neuralScorer(neural), posts);
    return {
      guesses,
      ...measure(
        posts.map(({ label }) => label),
        guesses,
      ),
    };
  }

  it('is accurate and calibrated on English tweets, and unsure of under three in ten', async () => {
    const { guesses, macroRecall, calibrationError } = await guessesOn('tweeteval');
    // The fast model's figure, which the model card gives beside this one's.
    expect(macroRecall).toBeGreaterThan(0.717);
    expect(calibrationError).toBeLessThanOrEqual(0.05);
    expect(guesses.filter((guess) => guess?.unsure !== false).length / guesses.length).toBeLessThan(0.3);
  }, 120_000);

  it.each([
    ['vader-products', 0.7],
    ['wisesight-th', 0.65],
  ])('has a macro recall on %s over %d', async (name, floor) => {
    expect((await guessesOn(name)).macroRecall).toBeGreaterThan(floor);
  });
});
