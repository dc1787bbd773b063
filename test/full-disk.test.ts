import { spawn, spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { closeSync, existsSync, openSync, readFileSync, rmSync, statfsSync, writeFileSync } from 'node:fs';
import { chmod, mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { freePort } from '@undertone/cli';
import { ApiClient, descendantsOf, undertone, until, withoutSettings } from '@undertone/testing';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';

const BIN = fileURLToPath(new URL('../bin/undertone.js', import.meta.url));
const disk = await mkdtemp(join(tmpdir(), 'undertone-disk-'));
const mounted = spawnSync('mount', ['-t', 'tmpfs', '-o', 'size=200m', 'tmpfs', disk]).status === 0;
afterAll(async () => {
  if (mounted) spawnSync('umount', ['--lazy', disk]);
  await rm(disk, { recursive: true, force: true });
});

// Mounting a small disk takes root.
describe.skipIf(!mounted)('with the data and the log on a small disk', { timeout: 120_000 }, () => {
  const [logFile, filler] = [join(disk, 'undertone.log'), join(disk, 'filler')];
  const named = new RegExp(`The disk that holds ${disk}/data/postgres is full`);
  let env, api, up;

  beforeAll(async () => {
    await chmod(disk, 0o755);
    env = { DATA_DIR: join(disk, 'data'), PORT: String(await freePort()), SOURCES: 'none' };
    api = new ApiClient(`http://127.0.0.1:${env.PORT}`);
    const log = openSync(logFile, 'a');
    up = spawn(process.execPath, [BIN, 'up'], {
      cwd: disk,
      env: { ...withoutSettings(), ...env, BUILTIN_MODEL: 'fast' },
      stdio: ['ignore', log, log],
    });
    closeSync(log);
    await until(() => readFileSync(logFile, 'utf8').includes('Ctrl-C stops') || up.exitCode !== null);
    expect(up.exitCode, readFileSync(logFile, 'utf8')).toBeNull();
  }, 60_000);

  afterAll(async () => {
    if (up.exitCode === null && up.kill()) await once(up, 'exit');
  }, 60_000);

  async function run(command) {
    const { exited, output } = undertone([command], env);
    return { code: await exited, output: output() };
  }

  function fill(path, leaveBytes) {
    const { bavail, bsize } = statfsSync(disk);
    try {
      writeFileSync(path, Buffer.alloc(bavail * bsize - leaveBytes), { flag: 'a' });
    } catch (error) {
      if (error.code !== 'ENOSPC') throw error;
    }
  }

  const pidOf = (pattern) => descendantsOf(up.pid).find(({ command }) => pattern.test(command))?.pid;
  const send = (posts) => api.call('POST', '/v1/posts', posts);
  const total = async () => (await api.get('/v1/summary')).total;

  test('another program fills it: there is a warning, then the cause, and all goes on once there is room', async () => {
    await api.post('/v1/posts', { text: 'Before' });
    fill(filler, 70 * 2 ** 20);
    await until(async () => /is nearly full: \d+ MB of 200 MB/.test((await api.status()).problems.join()));
    expect((await api.call('GET', '/readyz')).status).toBe(200);

    // The log's last page is filled too, so that not even a short line fits.
    fill(filler, 0);
    fill(logFile, -8192);
    expect(await send({ text: 'Refused' })).toMatchObject({
      status: 503,
      body: { detail: expect.stringMatching(named) },
    });
    await until(async () => (await api.call('GET', '/readyz')).status === 503);

    process.kill(pidOf(/ run worker$/), 'SIGKILL');
    process.kill(pidOf(/postgres -D/), 'SIGQUIT');
    // The ballast goes, so that Postgres can recover; then that room is taken too.
    await until(() => !existsSync(join(env.DATA_DIR, 'postgres/ballast')));
    await until(async () => named.test((await api.status()).problems.join()));
    fill(filler, 0);
    for (const result of await Promise.all([run('status'), run('doctor')])) {
      expect(result).toEqual({ code: 1, output: expect.stringMatching(named) });
    }

    rmSync(filler);
    await until(() => api.post('/v1/posts', { id: 'after', text: 'After' }));
    await until(async () => (await total()) === 2 && (await api.status()).problems.length === 0);
    expect(readFileSync(logFile, 'latin1').split('\0').at(-1)).toContain('works again');
  });

  test('posts fill it: Postgres lives, and deleting some makes room for more', async () => {
    const postgres = pidOf(/postgres -D/);
    const words = () => randomBytes(600).toString('hex').replace(/.../g, 'w$& ');
    const batch = (source, author?) => Array.from({ length: 250 }, () => ({ source, author, text: words() }));
    let kept = await total();
    // With less room, the log can take so much of it that too few posts are stored to be worth deleting.
    fill(filler, 85 * 2 ** 20);

    let round = 1;
    for (; ; round++) {
      const source = round % 4 === 0 ? 'kept' : 'spare';
      const { status, body } = await send(batch(source, `round${round}`));
      if (status !== 202) {
        expect(body.detail).toMatch(named);
        break;
      }
      if (source === 'kept') kept += 250;
      await until(async () => {
        const { pending, problems } = await api.status();
        return pending === 0 || named.test(problems.join());
      });
    }

    expect((await api.call('DELETE', '/v1/posts?source=spare')).status).toBe(200);
    // The hub may have taken a part of the refused batch.
    expect((await api.call('DELETE', `/v1/posts?author=round${round}`)).status).toBe(200);
    await until(() => api.post('/v1/posts', batch('kept').slice(0, 10)), { everyMs: 500 });
    await api.settled();
    expect(await total()).toBe(kept + 10);
    expect(pidOf(/postgres -D/)).toBe(postgres);
  });
});
