import { deletePosts, transaction } from '@undertone/store';
import { until } from '@undertone/testing';
import { expect, test } from 'vitest';
import { distinctPosts, startRig } from './rig.js';

test('detects only unknown languages, and scores each post in its own', async () => {
  const rig = await startRig();
  const long = `${'a'.repeat(5118)}👩‍👩‍👧 I hate it`;
  await rig.add([
    { text: '  🙂 The portal is so slow', language: 'en' },
    { text: 'Das ist great', language: null },
    { text: '這個很好', language: null },
    { text: '这个很慢', language: 'zh' },
    { text: 'Ang mga ito', language: null },
    { text: 'Það', language: null },
    { text: '🙂🙂', language: null },
    { text: 'ᚠᚢᚦ', language: null },
    { text: long, language: 'en' },
  ]);
  await rig.startWorker();
  await rig.drained();

  const undetected = {
    sentiment: 'unscored',
    language: null,
    reason: "Couldn't detect language",
    failed: false,
  };
  expect(await rig.results()).toMatchObject([
    {
      ...{ sentiment: 'negative', score: 0.1, scorer: 'azure', model: '2025-01-01' },
      aspects: [{ target: 'portal', sentiment: 'negative', assessments: ['slow'] }],
    },
    { sentiment: 'positive', language: 'de' },
    { language: 'zh' },
    { language: 'zh' },
    { language: 'fil' },
    { sentiment: 'unscored', language: 'is', reason: expect.stringContaining('Unsupported'), failed: false },
    undetected,
    undetected,
    { sentiment: 'neutral', text: long },
  ]);
  expect(rig.sent('detection')).toEqual([['Das ist great', '這個很好', 'Ang mga ito', 'Það', 'ᚠᚢᚦ']]);
  const scored = rig.azure.requests.filter((r) => r.feature === 'sentiment').flatMap((r) => r.documents);
  expect(scored.map(({ language }) => language).sort()).toEqual([
    'de',
    'en',
    'en',
    'fil',
    'zh-hans',
    'zh-hant',
  ]);
  expect(scored.map(({ text }) => text)).toContain('a'.repeat(5118));
  expect((await rig.status()).recordsThisMonth).toBe(rig.azure.billed);
});

test('LANGUAGE_DETECTION=local buys no detection', async () => {
  const rig = await startRig({ env: { LANGUAGE_DETECTION: 'local' } });
  await rig.add([
    { text: 'Das neue Portal ist wirklich sehr langsam und gefällt mir nicht', language: null },
  ]);
  await rig.startWorker();
  await rig.drained();
  expect(rig.azure.requests).toMatchObject([{ feature: 'sentiment', documents: [{ language: 'de' }] }]);
});

test('copies are bought once across workers, and the saved replies hold no text', async () => {
  const rig = await startRig({ standIn: { latencyMs: [100, 100] } });
  const copies = (count: number) => distinctPosts(count, { text: 'The portal is not good', language: null });
  await rig.startWorkers(4);
  await rig.add(copies(800));
  await rig.drained();
  await rig.add(copies(5));
  await rig.drained();

  expect(rig.azure.billed).toBe(2);
  expect(await rig.count(`posts where aspects::text like '%not good%'`)).toBe(805);
  const { rows } = await rig.db.query('select * from azure_replies');
  expect(rows).toHaveLength(2);
  expect(JSON.stringify(rows)).not.toMatch(/portal|good/);
});

test('saved replies go after RETENTION_DAYS', async () => {
  const rig = await startRig({ env: { RETENTION_DAYS: '7' } });
  await rig.db.query(`insert into azure_replies
    select n::text::bytea, '{}', gen_random_uuid(), now() - n * interval '1 day' from unnest(array[6, 8]) n`);
  await rig.startWorker();
  await until(async () => (await rig.count('azure_replies')) < 2);
  expect(await rig.count(`azure_replies where key = '6'`)).toBe(1);
});

test('a post deleted during a pause is never sent', async () => {
  const rig = await startRig();
  const { key } = rig.azure.options;
  rig.azure.options.key = 'another-key';
  await rig.add([{ id: 'gone', text: 'Forget me' }, { text: 'Keep me' }]);
  await rig.startWorker();
  await rig.paused();
  await transaction(rig.db, (tx) => deletePosts(tx, [{ source: 'http', id: 'gone' }]));
  await until(() => rig.sent().at(-1)?.length === 1);
  rig.azure.options.key = key;
  await rig.drained();
  expect(rig.sent().at(-1)).toEqual(['Keep me']);
  expect(rig.azure.billed).toBe(1);
});
