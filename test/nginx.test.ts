import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freePort } from '@undertone/cli';
import { ApiClient, startStack, undertone, until } from '@undertone/testing';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';

const NGINX = ['nginx', '/usr/sbin/nginx'].find((path) => spawnSync(path, ['-v']).status === 0);

describe.skipIf(NGINX === undefined)('behind nginx', () => {
  let stack, folder, nginx, origin, api, file;

  beforeAll(async () => {
    stack = await startStack();
    folder = await mkdtemp(join(tmpdir(), 'undertone-nginx-'));
    const port = await freePort();
    origin = `http://127.0.0.1:${port}`;
    api = new ApiClient(`${origin}/mood`);
    const block = await readFile(new URL('../infra/nginx.conf', import.meta.url), 'utf8');
    const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'];
    await writeFile(
      join(folder, 'nginx.conf'),
      `daemon off; master_process off; pid nginx.pid; error_log error.log; events {}
       http {
         access_log off; ${temporary.map((name) => `${name}_temp_path ${name};`).join(' ')}
         server {
           listen 127.0.0.1:${port};
           ${block.replace('http://127.0.0.1:3000', stack.url)}
           location /plain/ { proxy_pass ${stack.url}/; }
           location /down/ { proxy_pass http://127.0.0.1:${await freePort()}/; }
         }
       }`,
    );
    nginx = spawn(NGINX, ['-p', folder, '-c', 'nginx.conf', '-e', 'error.log'], { stdio: 'ignore' });
    await until(() => api.get('/healthz').catch(() => false));

    // Larger than the 1 MB that nginx takes by default.
    file = join(folder, 'reviews.csv');
    const rows = Array.from({ length: 50 }, (_, n) => `I love the new version ${n},${'-'.repeat(30_000)}\n`);
    await writeFile(file, `text,padding\n${rows.join('')}`);
  });

  afterAll(async () => {
    if (nginx?.kill()) await once(nginx, 'exit');
    await stack.stop();
    await rm(folder, { recursive: true });
  });

  async function run(...args) {
    const command = undertone(args);
    return { code: await command.exited, output: command.output() };
  }

  test("the page's own changes are allowed, and a proxy that drops Host is named", async () => {
    const put = (prefix) =>
      fetch(`${origin}/${prefix}/v1/topics/T`, { method: 'PUT', headers: { origin }, body: '{}' });
    expect((await put('mood')).status).toBe(200);
    expect(await (await put('plain')).json()).toMatchObject({
      status: 403,
      detail: expect.stringMatching(/Host header.*ALLOWED_HOSTS/),
    });
  });

  test('an id with slashes is read and deleted, and a proxy that decodes it is named', async () => {
    const id = 'at://did:plc:abc/app.bsky.feed.post/3k?x=%41#é';
    const path = `/v1/posts/bluesky/${encodeURIComponent(id)}`;
    await api.post('/v1/posts', { source: 'bluesky', id, text: 'Lovely' });
    await api.settled();
    expect(await api.get(path)).toMatchObject({ id });
    expect((await api.get('/v1/posts', { q: 'lovely -"a&b"' })).items).toHaveLength(1);
    expect((await new ApiClient(`${origin}/plain`).call('DELETE', path)).body.detail).toMatch(/proxy/);
    expect((await api.call('DELETE', path)).status).toBe(204);
    expect((await api.get('/v1/posts', { source: 'bluesky' })).items).toEqual([]);
  });

  test.each(['/mood', '/mood/docs', '/mood/docs/'])('%s finds its files', async (path) => {
    const page = await fetch(origin + path);
    const files = [...(await page.text()).matchAll(/(?:src|href)="([^"#]+)"/g)].map(
      ([, url]) => new URL(url, page.url),
    );
    expect(files.length).toBeGreaterThan(1);
    for (const url of files)
      expect([url.href, (await fetch(url, { method: 'HEAD' })).status]).toEqual([url.href, 200]);
  });

  test.each(['/openapi.json', '/docs/json'])('the server in %s keeps the prefix', async (path) => {
    const { servers } = await api.get(path);
    expect(new URL(servers[0].url, api.url + path).href).toBe(`${origin}/mood/`);
  });

  test('a large file goes in, and its posts come out on the live stream', async () => {
    const tail = undertone(['tail', '--url', api.url]);
    onTestFinished(() => tail.kill());
    await until(() => tail.output().includes('SENTIMENT'));
    expect(await run('import', file, '--url', `${api.url}/`)).toMatchObject({ code: 0 });
    await until(() => tail.output().includes('I love the new version 49'));
  });

  test('the command line says when the proxy refused', async () => {
    const answers = await Promise.all([
      run('import', file, '--url', `${origin}/plain`),
      run('status', '--url', `${origin}/down`),
    ]);
    expect(answers).toEqual([
      { code: 1, output: expect.stringMatching(/A proxy .* 413.*client_max_body_size/) },
      { code: 1, output: expect.stringMatching(/A proxy .* 502.*cannot reach Undertone/) },
    ]);
  });
});
