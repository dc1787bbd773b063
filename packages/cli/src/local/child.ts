import { type ChildProcess, spawn } from 'node:child_process';
import { type Log, type Running, sleep } from '@undertone/core';

export interface ChildSpec {
  name: string;
  launch(): ChildProcess;
  /** Resolves once the process serves; gives up when `exited` aborts. */
  ready(child: ChildProcess, exited: AbortSignal): Promise<void>;
  /** The error to report when it ends before it was ever ready. */
  startError(): Error;
  stopSignal: 'SIGINT' | 'SIGTERM';
}

const RESTART_MS = 500;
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
    for (;;) {
      const cause = await current.ending;
      await sleep(RESTART_MS, stopping.signal);
      if (stopping.signal.aborted) return;
      log.warn(`The ${spec.name} ended (${cause}); starting it again`);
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
  options: { cwd: string; uid?: number; gid?: number },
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
