import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freePort } from '@undertone/cli';
import {
  hasRedisServer,
  redisMajorVersion,
  startProxy,
  startRedisServer,
  tellRedis,
  undertone,
  until,
} from '@undertone/testing';
import { describe, test } from 'vitest';
import { checkRedis } from '../src/index.js';

async function start(context, ...flags) {
  const server = await startRedisServer(...flags);
  context.onTestFinished(() => server.stop());
  return server;
}

const user = (...rules) => ['--user', 'default', 'on', 'nopass', ...rules];
const cluster = async () => ['--cluster-enabled', 'yes', '--cluster-port', String(await freePort())];

describe.skipIf(!hasRedisServer()).concurrent('checking Redis', () => {
  test.for([
    ['as it comes', []],
    ['that evicts keys', ['--maxmemory', '100mb', '--maxmemory-policy', 'volatile-lru']],
    [
      'with the rights that the advice names',
      user('+@all', '-@dangerous', '+info', '+client|setname', '~{undertone}:*'),
    ],
  ])('passes one %s, and leaves no key behind', async ([, flags], context) => {
    const { url } = await start(context, ...flags);
    context.expect(await checkRedis(url)).toMatch(/^version \S+$/);
    context.expect(await tellRedis(url, 'dbsize')).toBe(0);
  });

  test.for([
    ['is a replica', ['--replicaof', '127.0.0.1', '1'], /READONLY.*point REDIS_URL at the primary/],
    ['is out of memory', ['--maxmemory', '1'], /OOM.*Raise its maxmemory/],
    ['lacks its replicas', ['--min-replicas-to-write', '1'], /NOREPLICAS.*min-replicas-to-write/],
    ['wants a password', ['--requirepass', 'hunter2'], /NOAUTH.*password in REDIS_URL/],
    ['allows no scripts', user('+@all', '-@scripting', '~*'), /NOPERM.*allowed Lua scripts/],
    ['has no scripts', ['--rename-command', 'eval', ''], /unknown command.{0,300}allowed Lua scripts/],
    ['allows no streams', user('+@all', '-xread', '~*'), /NOPERM.*xread/],
    ['allows no blocking', user('+@all', '-bzpopmin', '~*'), /NOPERM.*bzpopmin/],
    ['allows only other keys', user('+@all', '~other:*'), /NOPERM.*\{undertone\}/],
  ])('fails one that %s', async ([, flags, message], context) => {
    const { url } = await start(context, ...flags);
    await context.expect(checkRedis(url)).rejects.toThrow(message);
  });

  test('fails one that is silent', async (context) => {
    const { port, url } = await start(context);
    const proxy = await startProxy(() => port);
    context.onTestFinished(() => proxy.stop());
    proxy.blackHole();
    await context.expect(checkRedis(proxy.reroute(url), 200)).rejects.toThrow(/timeout.*REDIS_URL/);
  });

  test('explains MOVED, and warns of the node that holds the keys for now', async (context) => {
    context.skip(redisMajorVersion() < 7, 'setting up this cluster takes Redis 7');
    const flags = await cluster();
    const [owner, other] = [await start(context, ...flags), await start(context, ...(await cluster()))];
    await tellRedis(owner.url, 'cluster', 'addslotsrange', 0, 16383);
    await tellRedis(other.url, 'cluster', 'meet', '127.0.0.1', owner.port, flags.at(-1));
    for (const { url } of [owner, other])
      await until(async () => (await tellRedis(url, 'cluster', 'info')).includes('cluster_state:ok'));
    await context.expect(checkRedis(other.url)).rejects.toThrow(/MOVED.*Enterprise and Non-Clustered/);
    context.expect(await checkRedis(owner.url)).toMatch(/in a cluster.*Enterprise and Non-Clustered/);
  });

  test('names NODE_EXTRA_CA_CERTS for a private authority, and that advice works', async (context) => {
    const folder = await mkdtemp(join(tmpdir(), 'undertone-tls-'));
    context.onTestFinished(() => rm(folder, { recursive: true }));
    const [key, cert] = [join(folder, 'key.pem'), join(folder, 'cert.pem')];
    const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=localhost';
    execFileSync('openssl', [...request.split(' '), '-keyout', key, '-out', cert], { stdio: 'ignore' });
    const port = String(await freePort());
    const files = ['--tls-key-file', key, '--tls-cert-file', cert];
    await start(context, '--tls-port', port, '--tls-auth-clients', 'no', ...files);

    const REDIS_URL = `rediss://localhost:${port}`;
    await context.expect(checkRedis(REDIS_URL)).rejects.toThrow('NODE_EXTRA_CA_CERTS');
    await context.expect(checkRedis(`redis://localhost:${port}`)).rejects.toThrow('rediss:// for TLS');
    const doctor = undertone(['doctor'], { REDIS_URL, NODE_EXTRA_CA_CERTS: cert, BUILTIN_MODEL: 'fast' });
    await doctor.exited;
    context.expect(doctor.output()).toMatch(/^ok +Redis/m);
  });
});

test('a Redis from before streams is too old', async (context) => {
  const info = 'redis_version:4.0.14\r\nloading:0\r\n';
  const server = createServer((socket) =>
    socket.on('data', (commands) => {
      for (const [, name] of String(commands).matchAll(/\*\d+\r\n\$\d+\r\n(\w+)/g))
        socket.write(
          name === 'info' ? `$${info.length}\r\n${info}\r\n` : `-ERR unknown command '${name}'\r\n`,
        );
    }),
  ).listen(0, '127.0.0.1');
  await once(server, 'listening');
  context.onTestFinished(() => void server.close());
  const url = `redis://127.0.0.1:${server.address().port}`;
  await context.expect(checkRedis(url)).rejects.toThrow(/^Redis 4\.0\.14 is too old.*5\.0/);
});
