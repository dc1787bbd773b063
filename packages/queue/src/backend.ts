import { isIP } from 'node:net';
import { describeError, type Log, withTimeout } from '@undertone/core';
import { connectDatabase, queryRow, type ServiceContext } from '@undertone/store';
import {
  type ConnectionOptions,
  createPostgresBackend,
  createRedisBackend,
  DEFAULT_SCHEMA,
  type QueueBase,
  type QueueBaseOptions,
  runMigrations,
} from 'bullmq';
import type { RedisOptions } from 'ioredis';
import { explainRedisError } from './redis-errors.js';

/** Where the queue is kept, in the terms that BullMQ's classes take. */
export interface Backend {
  options: QueueBaseOptions & { prefix?: string };
  factory: typeof createRedisBackend;
  /** Rejects if a new client can never work, so that its service starts again. */
  ready(...clients: Client[]): Promise<unknown>;
  /** One line for the status, with the remedy. */
  explain(error: unknown): string;
  /** Closes these clients of the backend, within seconds whatever the server does. */
  close(...clients: Client[]): Promise<void>;
}

type Client = Pick<QueueBase, 'close' | 'getBackend' | 'waitUntilReady'>;

/** How long a connection may stay silent before it is replaced. Blocking reads last half as long. */
export const SILENCE_MS = 10_000;
export const ANSWER_MS = 3000;
const RECONNECT_MS = 500;

/** Selects Redis or, where there is none, BullMQ's own Postgres backend. */
export async function openBackend(
  { settings, db, log }: ServiceContext,
  silenceMs: number,
): Promise<Backend & { name: string }> {
  const { id } = await queryRow<{ id: string }>(db, 'select id from installation');
  const backend =
    settings.redisUrl === undefined
      ? await postgresBackend(settings.databaseUrl!, log, silenceMs)
      : redisBackend(settings.redisUrl, silenceMs);
  return { ...backend, name: `scoring-${id}` };
}

export function redisBackend(url: string, silenceMs: number): Backend {
  return {
    options: {
      connection: { url, ...redisOptions(url, silenceMs) } as ConnectionOptions,
      // The braces keep all keys in one slot, which Redis services that shard behind one address need.
      prefix: '{undertone}',
      // BullMQ never retries a failed version check. It also warns about eviction, which loses nothing here.
      skipVersionCheck: true,
    },
    factory: createRedisBackend,
    ready: () => Promise.resolve(),
    explain: explainRedisError,
    close: (...clients) => closeClients(clients),
  };
}

export function redisOptions(url: string, silenceMs: number): RedisOptions {
  const { protocol, hostname } = new URL(url);
  const isNamed = !isIP(hostname.replace(/^\[|\]$/g, ''));
  return {
    connectTimeout: silenceMs,
    socketTimeout: silenceMs,
    retryStrategy: () => RECONNECT_MS,
    maxRetriesPerRequest: null,
    // After a failover, the old connection leads to a replica and a new one to the primary.
    reconnectOnError: ({ message }) => /\b(READONLY|MASTERDOWN|MOVED)\b/.test(message),
    // Hosted services that share an address route by the TLS server name, which ioredis does not send.
    ...(protocol === 'rediss:' && isNamed && { tls: { servername: hostname } }),
  };
}

/** Uses our own kind of pool, since BullMQ's has no deadlines and cannot pass PgBouncer. */
async function postgresBackend(url: string, log: Log, silenceMs: number): Promise<Backend> {
  const session = { search_path: DEFAULT_SCHEMA };
  const pool = connectDatabase(url, log, { max: 3, types: undefined, session, silenceMs });
  try {
    const client = await pool.connect();
    await runMigrations(client).finally(() => client.release());
  } catch (error) {
    await pool.end();
    throw error;
  }
  return {
    // The two backends have one interface, but BullMQ's types make a class choose one.
    ...({ options: { connection: pool }, factory: createPostgresBackend } as unknown as Backend),
    // BullMQ checks its tables once, and remembers a failure.
    ready: (...clients) => Promise.all(clients.map((client) => client.waitUntilReady())),
    explain: (error) => `Cannot use the queue in Postgres (${describeError(error)})`,
    async close(...clients) {
      await closeClients(clients);
      await waitBriefly(pool.end());
    },
  };
}

async function closeClients(clients: Client[]): Promise<void> {
  // The backend is closed first and by force, since a client's own `close` waits for the server to answer.
  const closing = clients.flatMap((client) => [client.getBackend().close(true), client.close()]);
  await waitBriefly(Promise.all(closing));
}

export async function waitBriefly(work: Promise<unknown>): Promise<void> {
  await withTimeout(ANSWER_MS, 'The queue', () => work).catch(() => undefined);
}
