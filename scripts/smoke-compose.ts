// Uses the Compose stack as a newcomer would, under a project name and port of its own.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { freePort } from '@undertone/cli';
import { ApiClient, until, withoutSettings } from '@undertone/testing';
import { checkSamples } from '@undertone/testing/samples';

const PORT = String(await freePort());
const api = new ApiClient(`http://127.0.0.1:${PORT}`);

function compose(args: string, settings: NodeJS.ProcessEnv = {}): string {
  console.log(`docker compose ${args}`);
  const env = {
    ...withoutSettings(),
    COMPOSE_PROJECT_NAME: 'undertone-smoke',
    PORT,
    SOURCES: 'test',
    ...settings,
  };
  return execFileSync('docker', ['compose', ...args.split(' ')], {
    env,
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'inherit'],
  });
}

try {
  assert.doesNotMatch(compose('config --services', { EVENTHUB_NAMESPACE: 'example' }), /^hub$/m);
  compose('build --quiet');
  compose('up --detach --wait');
  await checkSamples(api);
  assert.notEqual(compose('exec -T worker id -u').trim(), '0');
  assert.deepEqual(compose('ps --format {{.Ports}}').match(/\S+->/g), [`127.0.0.1:${PORT}->`]);
  assert.match(compose('logs api'), new RegExp(api.url));

  compose('up --detach --wait --scale worker=3 --scale consumer=2');
  await until(async () => {
    const { workers, consumers, problems } = await api.status();
    return workers === 3 && consumers === 2 && problems.length === 0;
  });
  await api.post(
    '/v1/posts',
    Array.from({ length: 1000 }, (_, n) => ({ text: `Post ${n} is great` })),
  );
  await api.settled();

  compose('down');
  compose('up --detach --wait');
  const { total } = await until(() => api.get<{ total: number }>('/v1/summary', { source: 'http' }));
  assert.equal(total, 1000);
  console.log('Passed');
} finally {
  compose('down --volumes --rmi local');
}
