// Each service sends `undertone up` a heartbeat to show that its event loop is running. Heartbeats do not
// pass through the database, so an outage there does not stop them.
import type { ChildProcess } from 'node:child_process';
import { availableParallelism, loadavg } from 'node:os';

const BEAT_MS = 2000;
const MISSED_BEATS = 10;
// Overload stretches the wait by up to this factor, which still replaces a frozen process in a minute.
const MOST_OVERLOAD = 2;
// Loading code blocks the event loop, and can take long from a slow disk.
const MISSED_BEATS_AT_START = 60;

export function beatForParent(everyMs = BEAT_MS): void {
  if (!process.connected) return;
  // Without a callback, a parent that has gone would raise an error.
  setInterval(() => process.send?.('beat', () => undefined), everyMs).unref();
}

/** Calls `onFrozen` once if the child's beats stop. */
export function watchBeats(
  child: ChildProcess,
  onFrozen: (seconds: number) => void,
  everyMs = BEAT_MS,
): void {
  let missed = 0;
  let ready = false;
  child.on('message', (message) => {
    missed = 0;
    ready ||= message === 'ready';
  });
  // Missed beats are counted in timer ticks and not by the clock, so that hours of sleep count as one tick.
  const timer = setInterval(() => {
    if (++missed <= (ready ? MISSED_BEATS * overload() : MISSED_BEATS_AT_START)) return;
    clearInterval(timer);
    onFrozen(Math.round(((missed - 1) * everyMs) / 1000));
  }, everyMs).unref();
  child.once('exit', () => clearInterval(timer));
}

function overload(): number {
  return Math.min(Math.max(loadavg()[0]! / availableParallelism(), 1), MOST_OVERLOAD);
}
