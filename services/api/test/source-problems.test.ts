import { PARTLY_FAILING } from '@undertone/core';
import { saveSourceStatus } from '@undertone/store';
import { ApiClient, startStack } from '@undertone/testing';
import { expect, onTestFinished, test } from 'vitest';

test('a running source is a problem if a part of it keeps failing, and not for a mere note', async () => {
  const stack = await startStack(['hub', 'api']);
  onTestFinished(() => stack.stop());
  const running = { state: 'running', resumesAt: null } as const;
  await saveSourceStatus(stack.db, { ...running, name: 'appstore', reason: 'Apple sent nothing' });
  await saveSourceStatus(stack.db, {
    ...running,
    name: 'feeds',
    reason: `${PARTLY_FAILING}. Feed 2 is gone`,
  });

  const { problems } = await new ApiClient(stack.url).status();
  expect(problems.filter((problem) => problem.startsWith('Source'))).toEqual([
    'Source feeds: A part of it keeps failing. Feed 2 is gone',
  ]);
});
