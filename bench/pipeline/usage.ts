import { readFileSync } from 'node:fs';
import { descendantsOf, type LocalRun, type Part } from '@undertone/testing';

export const SERVICES = ['api', 'hub', 'consumer', 'worker', 'producer'] as const;
const PARTS: Part[] = [...SERVICES, 'postgres', 'redis'];
const TICKS_PER_SECOND = 100;

/** Starts counting the CPU seconds of each part, children included. Linux only. */
export function cpuMeter(run: LocalRun): () => Record<string, number> {
  function read(part: Part): number {
    const pids = run.pidsOf(part).flatMap((pid) => [pid, ...descendantsOf(pid).map((child) => child.pid)]);
    // Fields 14 to 17: user and system time, its own and that of children that have ended.
    const ticks = pids.flatMap((pid) => proc(pid, 'stat').split(') ')[1]?.split(' ').slice(11, 15) ?? []);
    return ticks.reduce((sum, field) => sum + Number(field), 0) / TICKS_PER_SECOND;
  }
  const before = PARTS.map(read);
  return () => Object.fromEntries(PARTS.map((part, index) => [part, read(part) - before[index]!]));
}

/** The most memory that a service has held since it started. */
export function peakMegabytes(run: LocalRun, service: Part): number {
  return Math.max(
    ...run.pidsOf(service).map((pid) => Number(/VmHWM:\s+(\d+)/.exec(proc(pid, 'status'))?.[1]) / 1024),
  );
}

function proc(pid: number, file: string): string {
  try {
    return readFileSync(`/proc/${pid}/${file}`, 'utf8');
  } catch {
    // The process has just ended, and its time now counts with its parent.
    return '';
  }
}
