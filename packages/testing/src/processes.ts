import { type ChildProcess, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { tmpdir } from 'node:os';
import { fileURLToPath } from 'node:url';
import { SETTING_NAMES } from '@undertone/core';

/** Nothing listens there, so a test that forgets a source's URL cannot reach the real service. */
export const NO_OUTSIDE_SERVICES = Object.fromEntries(
  [
    'X_API_URL',
    'BLUESKY_URL',
    'BLUESKY_SEARCH_URL',
    'MASTODON_URL',
    'HACKERNEWS_URL',
    'APPSTORE_URL',
    'GITHUB_URL',
  ].map((name) => [name, 'http://127.0.0.1:1']),
);

const BIN = fileURLToPath(new URL('../../../bin/undertone.js', import.meta.url));

export interface Command {
  child: ChildProcess;
  /** All it has printed so far, on both streams. */
  output(): string;
  /** Resolves to the exit code; null after a signal. */
  exited: Promise<number | null>;
  kill(signal?: NodeJS.Signals): Promise<number | null>;
}

/** Starts the built `undertone` command, away from the developer's own settings and `.env`. */
export function undertone(
  args: string[],
  env: NodeJS.ProcessEnv = {},
  { cwd = tmpdir(), detached = false } = {},
): Command {
  const child = spawn(process.execPath, [BIN, ...args], {
    cwd,
    detached,
    env: { ...withoutSettings(), ...NO_OUTSIDE_SERVICES, ...env },
  });
  let output = '';
  for (const stream of [child.stdout, child.stderr])
    stream.setEncoding('utf8').on('data', (text: string) => (output += text));
  const exited = once(child, 'close').then(([code]) => code as number | null);
  return {
    child,
    exited,
    output: () => output,
    kill(signal = 'SIGTERM') {
      child.kill(signal);
      return exited;
    },
  };
}

export function withoutSettings(): NodeJS.ProcessEnv {
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => !SETTING_NAMES.includes(name)));
}

export interface ProcessInfo {
  pid: number;
  parent: number;
  command: string;
}

export function listProcesses(): ProcessInfo[] {
  const { stdout } = spawnSync('ps', ['-A', '-ww', '-o', 'pid=,ppid=,stat=,args='], { encoding: 'utf8' });
  return [...stdout.matchAll(/^ *(\d+) +(\d+) +[^Z ]\S* +(.*)$/gm)].map(([, pid, parent, command]) => ({
    pid: Number(pid),
    parent: Number(parent),
    command: command!,
  }));
}

export function descendantsOf(pid: number, all = listProcesses()): ProcessInfo[] {
  return all
    .filter(({ parent }) => parent === pid)
    .flatMap((child) => [child, ...descendantsOf(child.pid, all)]);
}
