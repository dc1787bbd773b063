import { once } from 'node:events';
import type { Socket } from 'node:net';
import type { AmqpError, Sender } from 'rhea';
import type { EventLog } from './event-log.js';
import { annotate } from './messages.js';

const SELECTOR = /x-opt-(offset|sequence-number|enqueued-time) (>=?) '(-?\d+|@latest)'/;

export class Refusal extends Error implements AmqpError {
  constructor(
    readonly condition: string,
    readonly description: string,
  ) {
    super(description);
  }
}

/** Sends a partition's events down a link, as fast as its credit allows, until `closed` aborts. */
export async function feed(
  link: Sender,
  events: EventLog,
  partition: number,
  closed: AbortSignal,
): Promise<void> {
  let next = await startOf(link, events, partition);
  const socket = link.connection.socket as Socket;
  const onGrowth = (): boolean => link.emit('grown');
  events.on(String(partition), onGrowth);
  let grown: boolean;
  link.on('grown', () => (grown = true));

  try {
    while (!closed.aborted) {
      grown = false;
      const batches = await events.read(partition, next);
      for (const { first, enqueuedAt, messages } of batches) {
        for (next = Math.max(next, first); next < first + messages.length; next++) {
          while (!link.sendable()) await once(link, 'sendable', { signal: closed });
          if (closed.aborted) return;
          gatherWrites(socket);
          link.send(annotate(messages[next - first]!, next, enqueuedAt), undefined, 0);
        }
      }
      if (batches.length === 0 && !grown) await once(link, 'grown', { signal: closed });
    }
  } finally {
    events.off(String(partition), onGrowth);
  }
}

async function startOf(link: Sender, events: EventLog, partition: number): Promise<number> {
  const filter = link.source.filter?.['apache.org:selector-filter:string'] as { value?: string } | undefined;
  const [, field, operator, value = '-1'] = SELECTOR.exec(filter?.value ?? '') ?? [];
  const { next } = await events.range(partition);
  if (value === '@latest') return next;
  if (field === 'enqueued-time') return (await events.firstAfter(partition, new Date(Number(value)))) ?? next;
  const start = Number(value) + (operator === '>=' ? 0 : 1);
  if (start <= next) return start;
  throw new Refusal(
    'com.microsoft:argument-error',
    `The supplied offset '${value}' is invalid. The last offset in the system is '${next - 1}'`,
  );
}

/** rhea writes each frame separately. This merges one event-loop turn's writes into one system call. */
export function gatherWrites(socket: Socket): void {
  if (socket.writableCorked > 0) return;
  socket.cork();
  setImmediate(() => socket.uncork());
}
