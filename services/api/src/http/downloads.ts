import { Readable } from 'node:stream';
import type { onSendHookHandler } from 'fastify';
import { Problem } from './problem.js';

const MB = 2 ** 20;
const MOST_BYTES = 64 * MB;
/** An export holds a page as rows, as text and in its stream. */
const EXPORT_BYTES = 4 * MB;
const SMALL_REPLY_BYTES = MB / 2;

/** Bounds the memory of the exports and large replies that their clients have not read yet. */
export function limitDownloads(): onSendHookHandler {
  let held = 0;
  return (request, reply, payload, done) => {
    const bytes =
      payload instanceof Readable ? EXPORT_BYTES : typeof payload === 'string' ? payload.length : 0;
    const isDownload = request.method === 'GET' && request.routeOptions.url?.startsWith('/v1/');
    if (!isDownload || bytes < SMALL_REPLY_BYTES || reply.raw.destroyed) return done();
    if (held > 0 && held + bytes > MOST_BYTES) {
      return done(
        new Problem(429, 'Too many exports and long lists are being downloaded; wait for one to end'),
      );
    }
    held += bytes;
    reply.raw.once('close', () => (held -= bytes));
    done();
  };
}
