import { inspect } from 'node:util';
import { readSettings, UserError } from '@undertone/core';
import {
  type AzureStandIn,
  errorReply,
  type Fault,
  startAzureStandIn,
} from '@undertone/testing/azure-stand-in';
import { afterEach, beforeEach, describe, expect, test } from 'vitest';
import { type AzureClient, checkAzure, connectAzure, verdictOf } from '../src/index.js';

let azure: AzureStandIn;
let client: AzureClient;
const settings = (changed = {}) => readSettings({ ...azure.env, ...changed }).azure!;
const english = (...texts: string[]) => texts.map((text) => ({ text, language: 'en' }));

beforeEach(async () => {
  azure = await startAzureStandIn();
  client = connectAzure(settings());
});
afterEach(() => azure.stop());

test('answers each document in its place, whatever became of the others', async () => {
  azure.options.fault = () => ({ omit: ['3'] });
  const answers = await client.sentiment([
    ...english('I love it', '', 'I hate it', 'Left out'),
    { text: 'Hello', language: 'xx' },
  ]);
  expect(answers).toMatchObject([
    { reply: { sentiment: 'positive', model: '2025-01-01' } },
    { kind: 'invalid', message: expect.stringContaining('no text') },
    { reply: { sentiment: 'negative' } },
    { kind: 'missing' },
    { kind: 'unsupported' },
  ]);
});

test('asks for opinions, no service logs and no country', async () => {
  await client.sentiment(english('Hello'));
  expect(await client.detection([{ text: '這個' }, { text: '123' }])).toMatchObject([
    { reply: { language: 'zh_cht' } },
    { reply: { language: null } },
  ]);
  expect(azure.requests).toMatchObject([
    { query: { opinionMining: 'true', loggingOptOut: 'true' } },
    { query: { loggingOptOut: 'true' }, documents: [{ countryHint: '' }, { countryHint: '' }] },
  ]);
});

test('keeps the score and the sound opinions when offsets and references are wrong', async () => {
  const text = '👩‍👩‍👧 The portal is not good';
  const phrase = (text: string) => ({ text, offset: 1, length: text.length, sentiment: 'negative' });
  const relations = [0, 7].map((n) => ({
    relationType: 'assessment',
    ref: `#/documents/0/sentences/0/assessments/${n}`,
  }));
  const sentence = {
    targets: [phrase('portal'), phrase('absent')].map((target) => ({ ...target, relations })),
    assessments: [{ ...phrase('good'), isNegated: true }],
  };
  const confidenceScores = { positive: 0, neutral: 0, negative: 1 };
  const documents = [
    { id: '0', sentiment: 'negative', confidenceScores, sentences: [sentence] },
    { id: '1' },
  ];
  azure.options.fault = () => ({ status: 200, body: { documents, errors: [] } });

  const [first, second] = await client.sentiment(english(text, 'Another'));
  expect(first?.kind === 'reply' && verdictOf(first.reply, text, 'en').aspects).toEqual([
    { target: 'portal', sentiment: 'negative', assessments: ['not good'] },
  ]);
  expect(JSON.stringify(first)).not.toMatch(/portal|good/);
  expect(second?.kind).toBe('missing');
});

test.each<[string, Fault, object]>([
  ['429', errorReply(429, 'Slow down', 7), { kind: 'throttled', retryAfterMs: 7000, mayBeBilled: false }],
  ['401', errorReply(401, 'No key-of-the-stand-in'), { kind: 'access', mayBeBilled: false }],
  ['a firewall', errorReply(403, 'Public access is off'), { kind: 'access' }],
  ['a spent quota', errorReply(403, 'Out of call volume quota', 9), { kind: 'quota', retryAfterMs: 9000 }],
  ['404', { status: 404, body: '<html>' }, { kind: 'rerouted', mayBeBilled: false }],
  [
    'a redirect',
    { status: 307, headers: { location: '/text/analytics/v3.1/languages' } },
    { kind: 'access' },
  ],
  ['400', errorReply(400, 'No'), { kind: 'rejected', mayBeBilled: false }],
  ['500', errorReply(500, 'Oops'), { kind: 'outage', mayBeBilled: true }],
  ['503', errorReply(503, 'Busy'), { kind: 'outage', mayBeBilled: false }],
  ['an HTML 502', { status: 502, body: '<html>' }, { kind: 'outage', mayBeBilled: true }],
  ['an HTML 200', { status: 200, body: '<html>' }, { kind: 'outage', mayBeBilled: true }],
  ['a 200 without documents', { status: 200, body: {} }, { kind: 'outage', mayBeBilled: true }],
  ['a reset', 'reset', { kind: 'outage', mayBeBilled: true }],
])('sorts %s after a single request, and keeps the key to itself', async (_, fault, expected) => {
  azure.options.fault = () => fault;
  const error = await client.sentiment(english('Hello')).catch((error) => error);
  expect(error).toMatchObject(expected);
  expect(inspect(error, { depth: null, showHidden: true })).not.toContain(azure.options.key);
  expect(azure.requests).toHaveLength(1);
});

test('gives up on a body that stalls', async () => {
  azure.options.fault = () => 'stall';
  const impatient = connectAzure(settings(), { timeoutMs: 200 });
  await expect(impatient.sentiment(english('Hello'))).rejects.toMatchObject({
    kind: 'outage',
    mayBeBilled: true,
    message: expect.stringContaining('within 0.2 s'),
  });
});

test('knows that a refused connection cost nothing', async () => {
  await azure.stop();
  await expect(client.sentiment(english('Hello'))).rejects.toMatchObject({
    kind: 'outage',
    mayBeBilled: false,
  });
});

test('asks Entra ID for the right scope, and says what to do without a token', async () => {
  const credential = { getToken: (scopes: unknown) => Promise.reject(new Error(`nobody for ${scopes}`)) };
  const endpoint = azure.url.replace('http', 'https');
  const keyless = connectAzure({ ...settings(), endpoint, key: undefined }, { credential });
  await expect(keyless.sentiment(english('Hello'))).rejects.toMatchObject({
    kind: 'access',
    message: expect.stringMatching(/cognitiveservices.azure.com\/.default.*AZURE_LANGUAGE_KEY/),
  });
});

test('through :analyze-text, asks for the same and gets the same', async () => {
  const documents = [...english('The portal is not good', ''), { text: 'Hello', language: 'xx' }];
  const ask = () => Promise.allSettled([client.sentiment(documents), client.detection([{ text: '這個' }])]);
  const before = await ask();
  azure.options.retired['v3.1'] = errorReply(410, 'Gone');
  expect(await ask()).toMatchObject(Array(2).fill({ reason: { kind: 'rerouted' } }));
  expect(await ask()).toEqual(before);

  for (const feature of ['sentiment', 'detection']) {
    const [first, refused, last] = azure.requests.filter((request) => request.feature === feature);
    expect([first?.status, refused?.status]).toEqual([200, 410]);
    expect(last).toEqual({ ...first, form: ':analyze-text', at: expect.any(Number) });
  }
});

describe('checkAzure', () => {
  test.each([404, 410, 400])('follows when v3.1 answers %i', async (status) => {
    azure.options.retired['v3.1'] = errorReply(status, 'Retired');
    expect(await checkAzure(settings())).toMatch(/accepts the key.*:analyze-text is used$/);
    expect(azure.billed).toBe(0);
  });

  test('names both causes when neither form is served', async () => {
    await expect(checkAzure(settings({ AZURE_LANGUAGE_ENDPOINT: `${azure.url}/wrong` }))).rejects.toThrow(
      /404.*AZURE_LANGUAGE_ENDPOINT.*retired these API versions/,
    );
  });

  test('costs nothing', async () => {
    expect(await checkAzure(settings())).toMatch(/accepts the key$/);
    expect(azure).toMatchObject({ billed: 0, requests: [{ status: 200 }] });
  });

  test('names the setting to mend', async () => {
    const error = await checkAzure(settings({ AZURE_LANGUAGE_KEY: 'another-key' })).catch((error) => error);
    expect(error).toBeInstanceOf(UserError);
    expect(error.message).toContain('AZURE_LANGUAGE_KEY');
  });
});

test('the stand-in enforces the limits that the other tests rely on', async () => {
  azure.options.requestsPerWindow = 2;
  await expect(client.sentiment(english(...'abcdefghijk'))).rejects.toMatchObject({ kind: 'rejected' });
  expect(await client.sentiment(english('a'.repeat(5121), 'a'.repeat(1001)))).toMatchObject([
    { kind: 'invalid' },
    { kind: 'reply' },
  ]);
  await expect(client.sentiment(english('Third'))).rejects.toMatchObject({ kind: 'throttled' });
  await client.detection([{ text: 'Counted apart' }]);
  expect(azure.billed).toBe(3);
});
