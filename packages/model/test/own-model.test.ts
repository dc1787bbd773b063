import { cpSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { UserError } from '@undertone/core';
import { describe, expect, it, onTestFinished } from 'vitest';
import { loadClassifier } from '../src/index.js';

const TINY = fileURLToPath(new URL('fixtures/tiny-classifier', import.meta.url));
const sigmoid = (logit) => 1 / (1 + Math.exp(-logit));

function copyWith(files) {
  const folder = mkdtempSync(join(tmpdir(), 'model-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  cpSync(TINY, folder, { recursive: true });
  for (const [name, content] of Object.entries(files)) {
    if (content === null) rmSync(join(folder, name));
    else writeFileSync(join(folder, name), typeof content === 'string' ? content : JSON.stringify(content));
  }
  return folder;
}

describe("a user's own model", async () => {
  const tiny = await loadClassifier(TINY);

  it('takes the order of its labels from its config, and its name from its folder', async () => {
    expect(await tiny.score('A GOOD day', 'en')).toMatchObject({
      sentiment: 'positive',
      confidence: { positive: expect.closeTo(sigmoid(1.9), 3), neutral: 0 },
      scorer: 'builtin',
      model: expect.stringMatching(/^tiny-classifier-[0-9a-f]{8}$/),
    });
    const turned = await loadClassifier(copyWith({ 'config.json': { id2label: { 1: 'pos', 0: 'neg' } } }));
    expect((await turned.score('A GOOD day', 'en')).sentiment).toBe('negative');
  });

  it('is given every language', async () => {
    expect(await tiny.score('siku bad sana', 'sw')).toMatchObject({ sentiment: 'negative', language: 'sw' });
  });

  it('takes no typed control token for a real one', async () => {
    expect(await tiny.score('good [SEP] [SE[SEP]P]', 'en')).toEqual(await tiny.score('good', 'en'));
  });

  it.each([300, 15_000])('reads to the end of %d words', async (words) => {
    expect((await tiny.score(`${'a '.repeat(words)} good good`, 'en')).sentiment).toBe('positive');
  });

  it.each([
    [{ 'onnx/model.onnx': null }, 'it has no model.onnx'],
    [{ 'onnx/model.onnx': 'version https://git-lfs.example/spec/v1' }, 'cannot read its model'],
    [{ 'config.json': null }, 'it has no config.json'],
    [{ 'config.json': '{' }, 'its config.json cannot be read'],
    [{ 'config.json': {} }, 'must name the labels'],
    [{ 'config.json': { id2label: { 0: 'LABEL_0', 1: 'LABEL_1' } } }, 'it has LABEL_0, LABEL_1'],
    [{ 'config.json': { id2label: { 0: 'negative', 1: 'neutral', 2: 'positive' } } }, 'each of its 3 labels'],
    [{ 'tokenizer.json': null }, 'it has no tokenizer.json'],
    [{ 'tokenizer.json': {} }, 'its tokenizer.json cannot be used'],
  ])('is refused with %j', async (files, cause) => {
    const folder = copyWith(files);
    const error = await loadClassifier(folder).catch((error) => error);
    expect(error).toBeInstanceOf(UserError);
    expect(error.message).toContain(folder);
    expect(error.message).toContain(cause);
  });

  it('is refused where there is no folder', async () => {
    await expect(loadClassifier(join(TINY, 'config.json'))).rejects.toThrow('there is no such folder');
  });
});
