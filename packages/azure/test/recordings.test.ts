import { readdirSync, readFileSync } from 'node:fs';
import { readSettings } from '@undertone/core';
import { errorReply, startAzureStandIn } from '@undertone/testing/azure-stand-in';
import { describe, expect, onTestFinished, test } from 'vitest';
import { connectAzure, verdictOf } from '../src/index.js';

const FOLDER = `${process.env.SHARED_DIR}/recordings/azure-language`;

const EXPECTED: Record<string, string> = {
  'languages-document-errors': 'invalid, es, invalid, de',
  'languages-four-with-stats': 'en, es, ja, de',
  'languages-success': 'en, en, en, en',
  'languages-too-many-documents': 'rejected',
  'languages-unknown': 'null',
  'sentiment-bad-key': 'access',
  'sentiment-bad-model-version': 'rejected',
  'sentiment-document-errors': 'invalid, unsupported, invalid',
  'sentiment-duplicate-ids': 'rejected',
  'sentiment-empty-language-code': 'positive, negative, negative',
  'sentiment-one-empty-document': 'positive, invalid, negative, positive, negative',
  'sentiment-opinions-negated': 'negative food=negative(not good) service=negative(not good)',
  'sentiment-opinions-positive': 'positive design=positive(sleek,beautiful)',
  'sentiment-quota-exhausted': 'quota',
  'sentiment-rate-limited': 'throttled',
  'sentiment-success-with-stats': 'neutral, negative, positive',
  'sentiment-too-many-documents': 'rejected',
  'sentiment-unsupported-language': 'unsupported',
};

describe.skipIf(!process.env.SHARED_DIR)("the real service's replies", () => {
  test('are all listed here', () => {
    const names = readdirSync(FOLDER).flatMap((file) => /^(.*)\.json$/.exec(file)?.[1] ?? []);
    expect(names.sort()).toEqual(Object.keys(EXPECTED));
  });

  // None was recorded from `:analyze-text`, which is documented to give the same under `results`.
  const cases = Object.entries(EXPECTED).flatMap((entry) =>
    ['v3.1', ':analyze-text'].map((form) => [...entry, form]),
  );
  test.each(cases)('%s reads as %s through %s', async (name, expected, form) => {
    const { request, status, headers, response } = JSON.parse(readFileSync(`${FOLDER}/${name}.json`, 'utf8'));
    const sent: { id: string; text: string }[] = (request?.documents ?? [{ id: '1', text: '1' }]).slice(
      0,
      10,
    );
    // The client numbers its documents from 0.
    for (const result of [...(response.documents ?? []), ...(response.errors ?? [])]) {
      result.id = String(sent.findIndex(({ id }) => id === result.id));
    }
    const body = form !== 'v3.1' && status === 200 ? { results: response } : response;
    const retired = form === 'v3.1' ? {} : { 'v3.1': errorReply(404, 'Resource not found') };
    const azure = await startAzureStandIn({ retired, fault: () => ({ status, headers, body }) });
    onTestFinished(azure.stop);
    const client = connectAzure(readSettings(azure.env).azure!);

    async function read() {
      if (name.startsWith('languages')) {
        const answers = await client.detection(sent);
        return answers.map((answer) =>
          answer.kind === 'reply' ? String(answer.reply.language) : answer.kind,
        );
      }
      return (await client.sentiment(sent)).map((answer, index) => {
        if (answer.kind !== 'reply') return answer.kind;
        const { sentiment, aspects, model } = verdictOf(answer.reply, sent[index]!.text, 'en');
        expect(model).toBe(response.modelVersion);
        return [sentiment, ...aspects.map((a) => `${a.target}=${a.sentiment}(${a.assessments})`)].join(' ');
      });
    }
    if (form !== 'v3.1') await expect(read()).rejects.toMatchObject({ kind: 'rerouted' });
    expect((await read().catch((error) => [error.kind ?? error])).join(', ')).toBe(expected);
  });
});
