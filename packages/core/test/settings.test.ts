import { expect, test } from 'vitest';
import { describeError, readSettings } from '../src/index.js';

const CONNECTION =
  'Endpoint=sb://ns.servicebus.windows.net/;SharedAccessKeyName=app;SharedAccessKey=s3cr3t+key=';

test('no setting is needed, and an empty one counts as none', () => {
  expect(readSettings({ PORT: '', API_KEY: ' ' })).toMatchObject({
    api: { port: 3000, host: '127.0.0.1', key: undefined },
    sources: ['test'],
    firstTopics: [{ name: 'Azure', terms: ['Azure'], languages: [] }],
    hub: { local: true, name: 'posts', consumerGroup: '$Default' },
    azure: undefined,
  });
});

test.each([
  [{ PORT: '30x' }, /^PORT must be a whole number/],
  [{ WORKERS: '0' }, /^WORKERS /],
  [
    { SOURCES: 'x,reddit' },
    /^SOURCES .*"reddit".*test, x, bluesky, mastodon, hackernews, feeds, appstore, github or none/,
  ],
  [{ LANGUAGES: 'english' }, /^LANGUAGES .*"english"/],
  [{ DATABASE_URL: 'localhost' }, /^DATABASE_URL must be a URL/],
  [{ RETENTION_DAYS: '0' }, /^RETENTION_DAYS /],
  [{ AZURE_LANGUAGE_TIER: 'S9' }, /^AZURE_LANGUAGE_TIER must be one of F0, S/],
  [{ AZURE_LANGUAGE_KEY: 'k' }, /AZURE_LANGUAGE_ENDPOINT is not/],
  [{ EVENTHUB_CONNECTION_STRING: 'SharedAccessKey=s3cr3t' }, /^EVENTHUB_CONNECTION_STRING must have/],
  [
    { EVENTHUB_CONNECTION_STRING: `${CONNECTION};EntityPath=a`, EVENTHUB_NAME: 'b' },
    /^EVENTHUB_NAME differs/,
  ],
  [{ EVENTHUB_NAMESPACE: 'ns', EVENTHUB_SAS_KEY: 's3cr3t' }, /EVENTHUB_SAS_KEY_NAME/],
])('%j is refused by name', (env, message) => {
  expect(() => readSettings(env)).toThrow(message);
  expect(() => readSettings(env)).not.toThrow(/s3cr3t/);
});

test('a hub is reached by connection string, by its parts, or by Entra ID', () => {
  expect(readSettings({ EVENTHUB_CONNECTION_STRING: `${CONNECTION};EntityPath=tweets` }).hub).toMatchObject({
    name: 'tweets',
    local: false,
  });
  const parts = { EVENTHUB_NAMESPACE: 'ns', EVENTHUB_SAS_KEY_NAME: 'app', EVENTHUB_SAS_KEY: 's3cr3t+key=' };
  expect(readSettings(parts).hub.access).toEqual({ connectionString: CONNECTION });
  expect(readSettings({ EVENTHUB_NAMESPACE: 'ns' }).hub.access).toEqual({
    namespace: 'ns.servicebus.windows.net',
  });
});

test('the built-in model is a name or a folder, and only an endpoint allows spending', () => {
  expect(readSettings({ AZURE_SCORES: 'unsure' })).toMatchObject({
    builtinModel: { kind: 'neural' },
    scoring: { spend: 'none' },
  });
  expect(readSettings({ BUILTIN_MODEL: 'Fast' }).builtinModel).toEqual({ kind: 'fast' });
  expect(readSettings({ BUILTIN_MODEL: './Fast' }).builtinModel).toEqual({
    kind: 'neural',
    folder: './Fast',
  });
  const azure = { AZURE_LANGUAGE_ENDPOINT: 'https://example.invalid/' };
  expect(readSettings(azure).scoring.spend).toBe('all');
  expect(readSettings({ ...azure, AZURE_SCORES: 'unsure' }).scoring.spend).toBe('unsure');
});

test('the tier sets the rate and the cap', () => {
  const azure = { AZURE_LANGUAGE_ENDPOINT: 'https://example.invalid/' };
  expect(readSettings(azure).azure).toMatchObject({
    endpoint: 'https://example.invalid',
    requestsPerMinute: 300,
    monthlyRecords: 5000,
  });
  expect(readSettings({ ...azure, AZURE_LANGUAGE_TIER: 's' }).azure).toMatchObject({
    requestsPerMinute: 1000,
    monthlyRecords: null,
  });
});

test('twitter is x, and none is no source', () => {
  expect(readSettings({ SOURCES: 'Twitter, bluesky' }).sources).toEqual(['x', 'bluesky']);
  expect(readSettings({ SOURCES: 'none' }).sources).toEqual([]);
});

test('no secret reaches the description of an error', () => {
  readSettings({ X_BEARER_TOKEN: 'bearer-token-1' });
  const cause = new Error(`${CONNECTION}; postgres://me:p4ss@db/x bearer-token-1`);
  const described = describeError(new AggregateError([new Error('It failed', { cause })]));
  expect(described).toMatch(/^It failed: Endpoint/);
  expect(described).not.toMatch(/s3cr3t|p4ss|bearer-token-1/);
});
