import { describeError, proxyAgent, type Settings } from '@undertone/core';
import { WebSocket } from 'ws';
import { type Frame, parseFrame } from './frames.js';
import { POSTS } from './record.js';

const HANDSHAKE_MS = 10_000;

export interface Jetstream {
  /** Resolves once the connection is open, or has failed. */
  settled: Promise<void>;
  /** Why the connection is over, with the remedy; undefined while it lasts. */
  ending(): string | undefined;
  /** The time since the last readable frame, not counting the time for which reading was paused. */
  silentMs(): number;
  /** Whether the last frame was unreadable. */
  garbled(): boolean;
  pause(): void;
  resume(): void;
  close(): void;
}

/** One connection, replaying from `cursorUs` if that is given. */
export function connectJetstream(
  { bluesky, proxy }: Settings,
  cursorUs: number | undefined,
  onFrame: (frame: Frame) => void,
  explain: (error: unknown) => string = describeError,
): Jetstream {
  const url = new URL(bluesky.url.replace(/^http/, 'ws'));
  url.pathname = url.pathname.replace(/\/?(subscribe)?$/, '/subscribe');
  url.searchParams.set('wantedCollections', POSTS);
  if (cursorUs !== undefined) url.searchParams.set('cursor', String(cursorUs));

  const socket = new WebSocket(url, {
    agent: proxyAgent(url, proxy),
    handshakeTimeout: HANDSHAKE_MS,
    perMessageDeflate: false,
  });
  let heardAt = performance.now();
  let garbled = false;
  let ending: string | undefined;
  const end = (cause: string): void => {
    ending ??= `The connection to Jetstream failed (${cause}). If it lasts, check the network and BLUESKY_URL`;
  };
  socket.on('open', () => (heardAt = performance.now()));
  socket.on('error', (error) => end(describeError(error)));
  socket.on('close', (code) => end(`closed with code ${code}`));
  socket.on('message', (data: Buffer) => {
    if (ending !== undefined) return;
    const frame = parseFrame(data.toString());
    garbled = !frame;
    if (!frame) return;
    heardAt = performance.now();
    try {
      onFrame(frame);
    } catch (error) {
      // An error thrown from this handler would end the process, and the other sources with it.
      ending = explain(error);
    }
  });

  return {
    settled: new Promise((resolve) => socket.once('open', resolve).once('close', () => resolve())),
    ending: () => ending,
    silentMs: () => performance.now() - heardAt,
    garbled: () => garbled,
    pause: () => socket.pause(),
    resume() {
      if (!socket.isPaused) return;
      heardAt = performance.now();
      socket.resume();
    },
    close() {
      end('closed by us');
      socket.terminate();
    },
  };
}
