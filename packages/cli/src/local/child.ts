import { type ChildProcess, spawn, type SpawnOptions } from 'node:child_process';
import { backoff, type Log, type Running, sleep } from '@undertone/core';

export interface ChildSpec {
  name: string;
  launch(): ChildProcess;
  /** Resolves once the process serves; gives up when `exited` aborts. */
  ready(child: ChildProcess, exited: AbortSignal): Promise<void>;
  /** The error to report if the process ends before it was ever ready. */
  startError(): Error;
  /** The process's own explanation of why it ended, if its output does not reach the log. */
  lastWords?(): string | undefined;
  stopSignal: 'SIGINT' | 'SIGTERM';
}

const RESTART_MS = 500;
const LONGEST_RESTART_MS = 3000;
// A process that fails sooner than this after its start still has the same trouble.
const STABLE_MS = 5000;
const KILL_AFTER_MS = 40_000;

/** Starts a process, resolves when it is ready, and from then on starts it again whenever it dies. */
export async function supervise(spec: ChildSpec, log: Log): Promise<Running> {
  const stopping = new AbortController();
  let current = launch(spec);
  const ready = spec.ready(current.child, current.exited).then(() => true);
  if (!(await Promise.race([ready, current.ending.then(() => false)]).catch(() => false))) {
    current.child.kill('SIGKILL');
    await current.ending;
    throw spec.startError();
  }

  async function restartUntilStopped(): Promise<void> {
    let recentCauses: string[] = [];
    for (;;) {
      const startedAt = performance.now();
      const cause = [await current.ending, spec.lastWords?.()].filter(Boolean).join(': ');
      // A death by signal comes from outside, so it is logged every time.
      if (performance.now() - startedAt > STABLE_MS || current.child.signalCode) recentCauses = [];
      await sleep(backoff(recentCauses.length + 1, RESTART_MS, LONGEST_RESTART_MS), stopping.signal);
      if (stopping.signal.aborted) return;
      // Process ids and file numbers differ from one time to the next.
      const kind = cause.replace(/\d+/g, '');
      if (!recentCauses.includes(kind)) log.warn(`The ${spec.name} ended (${cause}); starting it again`);
      recentCauses = [...recentCauses.slice(-9), kind];
      current = launch(spec);
    }
  }

  const finished = restartUntilStopped();
  return {
    async stop() {
      stopping.abort();
      current.child.kill(spec.stopSignal);
      const overdue = setTimeout(() => current.child.kill('SIGKILL'), KILL_AFTER_MS);
      await finished;
      clearTimeout(overdue);
    },
  };
}

function launch(spec: ChildSpec): { child: ChildProcess; ending: Promise<string>; exited: AbortSignal } {
  const child = spec.launch();
  const exited = new AbortController();
  const ending = new Promise<string>((resolve) => {
    child.once('close', (code, signal) => resolve(signal ?? `exit code ${code}`));
    child.on('error', (error) => resolve(error.message));
  }).finally(() => exited.abort());
  return { child, ending, exited: exited.signal };
}

/**
 * Starts a server outside our process group, where Ctrl-C does not reach it while the services still
 * drain. A small shell stops it if we are killed: the shell's input closes when we die.
 */
export function spawnServer(
  [command, ...args]: [string, ...string[]],
  options: Pick<SpawnOptions, 'cwd' | 'env' | 'uid' | 'gid'>,
  onOutput: (text: string) => void,
): ChildProcess {
  const detached = process.platform !== 'win32';
  const child = spawn(command, args, { ...options, detached, stdio: ['ignore', 'pipe', 'pipe'] });
  for (const output of [child.stdout, child.stderr]) output.setEncoding('utf8').on('data', onOutput);
  child.on('error', (error) => onOutput(error.message));
  if (detached && child.pid !== undefined) {
    const guard = spawn('/bin/sh', ['-c', `read _; kill -INT ${child.pid}`], {
      detached,
      stdio: ['pipe', 'ignore', 'ignore'],
    });
    child.once('exit', () => guard.kill('SIGKILL'));
  }
  return child;
}
