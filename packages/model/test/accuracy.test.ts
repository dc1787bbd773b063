import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { readSettings } from '@undertone/core';
import { afterAll, describe, expect, it, onTestFinished } from 'vitest';
import { prepareAzure } from '../../../bench/accuracy/azure.js';
import { readLabelledFile } from '../../../bench/accuracy/labelled-file.js';
import { measure } from '../../../bench/accuracy/metrics.js';
import { LOCAL_SCORERS } from '../../../bench/accuracy/scorers.js';
import { errorReply, startAzureStandIn } from '../../testing/src/azure-stand-in.js';

describe('measure', () => {
  it('counts an unscored post as a miss, and leaves it out of calibration', () => {
    const guesses = [
      { label: 'positive', confidence: 0.9 },
      { label: 'negative', confidence: 0.6 },
      { label: 'negative', confidence: 0.6 },
      null,
      { label: 'negative', confidence: 1 },
    ];
    expect(measure(['positive', 'positive', 'negative', 'negative', 'negative'], guesses)).toEqual({
      macroRecall: expect.closeTo((1 / 2 + 2 / 3) / 2),
      macroF1: expect.closeTo(2 / 3),
      accuracy: 0.6,
      calibrationError: expect.closeTo((0.1 + 0.2) / 4),
      negativeShareError: 0,
      unscored: 1,
    });
  });

  it('says by how much the negative share is too high', () => {
    const guesses = ['negative', 'negative', 'negative', 'neutral'].map((label) => ({ label }));
    expect(measure(['negative', 'positive', 'neutral', 'neutral'], guesses).negativeShareError).toBe(0.5);
  });
});

describe('readLabelledFile', () => {
  const folder = mkdtempSync(join(tmpdir(), 'labelled-'));
  afterAll(() => rmSync(folder, { recursive: true }));
  const read = (content) => {
    writeFileSync(join(folder, 'posts'), content);
    return readLabelledFile(join(folder, 'posts'));
  };
  const json = '{"text": "Très bien, merci", "label": "positive", "language": "fr-FR"}';

  it.each([
    ['JSON Lines', `${json}\r\n\r\n`],
    ['gzip', gzipSync(json)],
    ['a JSON array', `[${json}]`],
    ['CSV', '\uFEFFText,Label,Language\r\n"Très bien, merci",Positive,fr\r\n'],
    ['mixed line ends', 'text,label,language\r\n\r\n"Très bien, merci",positive,fr\n\n,,'],
    ['UTF-16 with tabs', Buffer.from('\uFEFFlang\tsentiment\ttext\nFR\tpos\tTrès bien, merci', 'utf16le')],
  ])('reads %s', (_, content) => {
    expect(read(content)).toEqual([{ text: 'Très bien, merci', label: 'positive', language: 'fr' }]);
  });

  it.each([
    ['', 'it has no rows'],
    [`${json}\n{"text"`, 'row 2 is not JSON'],
    ['tweet,label\nhello,neutral', 'row 1 has no "text"'],
    ['text,label\nhello,neutral\nbye,0', 'row 2 needs a "label"'],
    [Buffer.from('text,label\ncafé,neutral', 'latin1'), 'it is not UTF-8'],
  ])('refuses %j', (content, message) => {
    expect(() => read(content)).toThrow(message);
  });
});

describe('the Azure column', () => {
  const posts = Array.from({ length: 25 }, () => ({ text: 'I love it', label: 'positive', language: 'en' }));

  async function prepare(all, variables, options = {}) {
    const azure = await startAzureStandIn(options);
    onTestFinished(() => azure.stop());
    const said = [];
    const settings = readSettings({ ...azure.env, ...variables }).azure;
    return { azure, said, ask: await prepareAzure(settings, all, (line) => said.push(line)) };
  }

  it('says what it will bill, bills that, and keeps to the rate', async () => {
    const all = [{ ...posts[0], language: 'yo' }, { ...posts[0], text: 'I love it. '.repeat(100) }, ...posts];
    const { azure, said, ask } = await prepare(all, { AZURE_REQUESTS_PER_MINUTE: '600' });
    expect(said).toEqual([expect.stringContaining('27 text records')]);
    const guesses = await ask(all);
    expect(guesses.map((guess) => guess?.label)).toEqual([undefined, ...Array(26).fill('positive')]);
    expect(azure.billed).toBe(27);
    expect(azure.requests[2].at - azure.requests[0].at).toBeGreaterThan(190);
  });

  it('sends nothing when the posts are over the monthly cap', async () => {
    const { azure, said, ask } = await prepare(posts, { AZURE_MONTHLY_RECORDS: '24' });
    expect([ask, azure.requests]).toEqual([null, []]);
    expect(said).toEqual([expect.stringContaining('AZURE_MONTHLY_RECORDS is 24')]);
  });

  it('tries again when throttled, and stops at any other error', async () => {
    const faults = [errorReply(429, 'Slow down', 1), undefined, errorReply(500, 'Away')];
    const { azure, ask } = await prepare(posts, {}, { fault: () => faults.shift() });
    await expect(ask(posts)).rejects.toMatchObject({ kind: 'outage' });
    expect(azure.requests.map(({ status }) => status)).toEqual([429, 200, 500]);
  });
});

describe.skipIf(!process.env.SHARED_DIR)('the fast model on the validation sets', () => {
  function figures(name, scorer = 'fast') {
    const posts = readLabelledFile(join(process.env.SHARED_DIR, 'data', `${name}-dev.jsonl.gz`));
    return measure(
      posts.map(({ label }) => label),
      posts.map(LOCAL_SCORERS[scorer]),
    );
  }

  // The floors are what plain logistic regression over the same data reaches.
  it.each([
    ['tweeteval', 0.709],
    ['umsab-de', 0.643],
    ['umsab-ar', 0.63],
  ])('%s has a macro recall over %d', (name, floor) => {
    expect(figures(name).macroRecall).toBeGreaterThan(floor);
  });

  it('states confidence that is right to within 0.06', () => {
    expect(figures('tweeteval').calibrationError).toBeLessThanOrEqual(0.06);
  });

  it('loses under a point when it has to detect the language', () => {
    expect(figures('tweeteval', 'fast, detecting').macroRecall).toBeGreaterThan(
      figures('tweeteval').macroRecall - 0.01,
    );
  });
});
