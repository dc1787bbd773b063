import { Readable } from 'node:stream';
import { setFlagsFromString } from 'node:v8';
import type { onSendHookHandler } from 'fastify';
import { Problem } from './problem.js';

const MB = 2 ** 20;
const MOST_BYTES = 64 * MB;
/** The memory that an export uses while it builds a page. */
const EXPORT_BYTES = 4 * MB;
const SMALL_REPLY_BYTES = MB / 2;

// Long posts leave much garbage, and V8 would let the heap grow fourfold before it collects any.
setFlagsFromString('--heap-growing-percent=50');

/** Bounds the memory of the exports and large replies that their clients have not read yet. */
export function limitDownloads(): onSendHookHandler {
  let held = 0;
  return (request, reply, payload, done) => {
    const bytes =
      payload instanceof Readable
        ? EXPORT_BYTES
        : typeof payload === 'string'
          ? Buffer.byteLength(payload)
          : 0;
    const isDownload = request.method === 'GET' && request.routeOptions.url?.startsWith('/v1/');
    if (!isDownload || bytes < SMALL_REPLY_BYTES || reply.raw.destroyed) return done();
    if (held > 0 && held + bytes > MOST_BYTES) {
      return done(
        new Problem(429, 'Too many exports and long lists are being downloaded; wait for one to end'),
      );
    }
    held += bytes;
    reply.raw.once('close', () => (held -= bytes));
    // A string is sent as a Buffer, since a socket would keep both the string and its encoded copy.
    done(null, typeof payload === 'string' ? Buffer.from(payload) : payload);
  };
}
