// Installs the last commit from a tarball and from a git URL, each in an empty folder, and starts it.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdir, mkdtemp } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { freePort } from '@undertone/cli';
import { ApiClient, removeDataDir, withoutSettings } from '@undertone/testing';
import { checkSamples } from '@undertone/testing/samples';

const scratch = await mkdtemp(join(tmpdir(), 'undertone-install-'));
try {
  const clone = join(scratch, 'clone');
  execFileSync('git', ['clone', '--quiet', '.', clone]);
  npm(clone, 'ci');
  const tarball = npm(clone, 'pack', '--silent').trim().split('\n').at(-1)!;

  for (const [name, from] of Object.entries({
    tarball: join(clone, tarball),
    git: `git+${pathToFileURL('.').href}`,
  })) {
    const folder = join(scratch, name);
    await mkdir(folder);
    npm(folder, 'install', from);
    await startsIn(folder, {});
    await startsIn(folder, { PATH: folder });
    console.log(`From ${name}: passed, with and without redis-server on the PATH`);
  }
} finally {
  await removeDataDir(scratch);
}

function npm(cwd: string, ...args: string[]): string {
  return execFileSync('npm', args, { cwd, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });
}

async function startsIn(cwd: string, variables: NodeJS.ProcessEnv): Promise<void> {
  const env = { ...withoutSettings(), ...variables, PORT: String(await freePort()), LOG_LEVEL: 'warn' };
  const up = spawn(process.execPath, ['node_modules/.bin/undertone', 'up'], { cwd, env, stdio: 'inherit' });
  const exited = once(up, 'exit');
  try {
    await checkSamples(new ApiClient(`http://127.0.0.1:${env.PORT}`));
  } finally {
    up.kill();
    await exited;
    await removeDataDir(join(cwd, '.undertone'));
  }
}
