import { readSettings } from '@undertone/core';
import { scoreText } from '@undertone/model';
import { addWaiting, ApiClient, startStack, until } from '@undertone/testing';
import { expect, onTestFinished, test, vi } from 'vitest';
import { scorerChecks } from '../src/index.js';

const check = (BUILTIN_MODEL: string) => scorerChecks(readSettings({ BUILTIN_MODEL }))['Built-in model']();

test('a wrong folder stops the start and fails the check, naming the folder and the setting', async () => {
  const error = /no-such-model.*BUILTIN_MODEL/;
  await expect(startStack(['worker'], { BUILTIN_MODEL: 'no-such-model' })).rejects.toThrow(error);
  await expect(check('no-such-model')).rejects.toThrow(error);
});

test('where the library cannot load, the fast model scores and the status says why', async () => {
  const stack = await startStack(['consumer', 'api'], { BUILTIN_MODEL: 'neural' });
  const dlopen = vi.spyOn(process, 'dlopen').mockImplementation(() => {
    throw new Error('libstdc++.so.6: cannot open shared object file');
  });
  onTestFinished(() => stack.stop().then(() => dlopen.mockRestore()));
  await addWaiting(stack.db, [{ id: 'one', text: 'I love it' }]);
  await stack.start('worker');

  const api = new ApiClient(stack.url);
  await until(async () => (await api.status()).inbox.waiting === 0);
  const { model } = scoreText('I love it', 'en');
  expect(await api.get('/v1/posts/http/one')).toMatchObject({ model, provisional: false });
  expect(await api.status()).toMatchObject({
    outdated: false,
    scoring: { state: 'running', model, fallbackReason: expect.stringContaining('libstdc++') },
  });
  await expect(check('neural')).rejects.toThrow('libstdc++');
});
