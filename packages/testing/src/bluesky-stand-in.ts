import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import type { Running } from '@undertone/core';
import { type WebSocket, WebSocketServer } from 'ws';

const POSTS = 'app.bsky.feed.post';
const MOST_BUFFERED_BYTES = 256_000;

export interface CommitOptions {
  did?: string;
  rkey?: string;
  timeUs?: number;
}

export interface BlueskyStandIn extends Running {
  url: string;
  /** The query parameters of every connection so far. */
  connections: Record<string, string>[];
  /** Sends nothing until `release`, or until a client connects anew. */
  hold(): void;
  release(): void;
  /** Adds a commit of a post, and returns its `at://` URI and time. */
  commit(
    operation: 'create' | 'update' | 'delete',
    record?: Record<string, unknown>,
    options?: CommitOptions,
  ): { uri: string; timeUs: number };
  account(did: string, status?: string): void;
  /** Adds a frame as it is. */
  raw(frame: string): void;
  /** Drops all kept events, as the replay window does. */
  forget(): void;
  dropConnections(): void;
}

/** Jetstream's v1 `/subscribe` on loopback: replays from a cursor, then goes on live, at the reader's pace. */
export async function startBlueskyStandIn(): Promise<BlueskyStandIn> {
  const log: { timeUs: number; frame: string }[] = [];
  const positions = new Map<WebSocket, number>();
  let oldestKept = 0;
  let held = false;
  let lastUs = 0;
  const nextUs = (): number => (lastUs = Math.max(lastUs + 1, Date.now() * 1000));

  function feed(client: WebSocket): void {
    let at = positions.get(client) ?? Infinity;
    while (at < log.length && !held && client.bufferedAmount < MOST_BUFFERED_BYTES) {
      client.send(log[at]!.frame, () => feed(client));
      positions.set(client, ++at);
    }
  }

  function add(timeUs: number, frame: string): void {
    log.push({ timeUs, frame });
    for (const client of positions.keys()) feed(client);
  }

  const server = new WebSocketServer({ host: '127.0.0.1', port: 0, path: '/subscribe' });
  server.on('connection', (client, request) => {
    const parameters = Object.fromEntries(new URL(request.url!, 'ws://jetstream').searchParams);
    standIn.connections.push(parameters);
    held = false;
    client.on('error', () => undefined).on('close', () => positions.delete(client));
    // A cursor in milliseconds would be taken for a sequence number by newer servers.
    if (parameters.wantedCollections !== POSTS || !/^(\d{16})?$/.test(parameters.cursor ?? '')) {
      return client.close(1008);
    }
    const start = log.findIndex(({ timeUs }, at) => at >= oldestKept && timeUs >= Number(parameters.cursor));
    positions.set(client, start < 0 ? log.length : start);
    feed(client);
  });
  await once(server, 'listening');

  const standIn: BlueskyStandIn = {
    url: `ws://127.0.0.1:${(server.address() as AddressInfo).port}`,
    connections: [],
    hold: () => (held = true),
    release() {
      held = false;
      for (const client of positions.keys()) feed(client);
    },
    commit(operation, fields, { did = 'did:plc:author', rkey = `r${log.length}`, timeUs = nextUs() } = {}) {
      const record = fields && { $type: POSTS, createdAt: new Date(timeUs / 1000).toISOString(), ...fields };
      const commit = { rev: `v${log.length}`, operation, collection: POSTS, rkey, record };
      add(timeUs, JSON.stringify({ did, time_us: timeUs, kind: 'commit', commit }));
      return { uri: `at://${did}/${POSTS}/${rkey}`, timeUs };
    },
    account(did, status) {
      const timeUs = nextUs();
      const account = { did, active: status === undefined, status, seq: log.length };
      add(timeUs, JSON.stringify({ did, time_us: timeUs, kind: 'account', account }));
    },
    raw: (frame) => add(nextUs(), frame),
    forget: () => (oldestKept = log.length),
    dropConnections() {
      for (const client of server.clients) client.terminate();
      positions.clear();
    },
    async stop() {
      standIn.dropConnections();
      await new Promise((resolve) => server.close(resolve));
    },
  };
  return standIn;
}
