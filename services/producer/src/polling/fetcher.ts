import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import { pipeline, type Readable } from 'node:stream';
import { createBrotliDecompress, createUnzip } from 'node:zlib';
import {
  describeError,
  errorCode,
  isUnexpected,
  proxyAgent,
  type ProxySettings,
  withTimeout,
} from '@undertone/core';
import type { z } from 'zod';
import { type AddressCheck, checkedLookup, checkHost, RefusedAddress } from './private-addresses.js';
import { RateLimit } from './rate-limit.js';
import { SourceError } from './source-error.js';

const ANSWER_MS = 20_000;
const LARGEST_MB = 15;
const MOST_REDIRECTS = 5;

interface Service {
  /** The service's name as the subject of a sentence, such as "Hacker News". */
  name: string;
  /** The setting that holds the service's address. Errors tell the user to check it. */
  setting: string;
  /** Advice for when the service's rate limit is often used up. */
  whenThrottled: string;
  /** How long to wait after a rate-limit refusal that gives no time. */
  throttleMs?: number;
  proxy: ProxySettings;
  /** A bearer token. It is not sent on after a redirect to another origin. */
  token?: string | undefined;
  /** Set for an address that a user gave. Its faults stop no other task, and its errors hide its host. */
  userChosen?: boolean;
  /** Which IP addresses requests may go to. All by default. */
  allowsAddress?: AddressCheck | undefined;
}

export interface RequestOptions {
  signal?: AbortSignal;
  /** Leaves a part of the rate limit to live polls. */
  background?: boolean;
  headers?: http.OutgoingHttpHeaders;
}

export interface Reply {
  /** The URL after redirects. */
  url: URL;
  status: number;
  headers: http.IncomingHttpHeaders;
  body: Buffer;
}

/** Makes one service's GET requests, within the limits on time, size and rate. */
export class Fetcher {
  private readonly rateLimit: RateLimit;

  constructor(private readonly service: Service) {
    this.rateLimit = new RateLimit(service.throttleMs);
  }

  /** Throws a SourceError if there is no whole answer, or the rate limit is used up. */
  async get(url: string, options: RequestOptions = {}): Promise<Reply> {
    const freeAt = this.rateLimit.freeAt(options.background ?? false);
    if (freeAt > Date.now()) throw this.throttled(freeAt);
    this.rateLimit.inFlight++;
    const reply = await withTimeout(ANSWER_MS, 'It', (late) => this.follow(new URL(url), options, late))
      .catch((error: unknown) => {
        throw isUnexpected(error) && !errorCode(error) ? error : this.unanswered(error);
      })
      .finally(() => this.rateLimit.inFlight--);
    if (this.rateLimit.note(reply.status, reply.headers)) throw this.throttled(this.rateLimit.freeAt(false));
    return reply;
  }

  /** The error for a reply that the source cannot use. */
  unusable({ status }: Reply): SourceError {
    const { name, setting, userChosen: local } = this.service;
    const cause = status >= 400 ? 'answered with an error' : 'sent an answer that cannot be read';
    return new SourceError(`${name} ${cause} (${status}). If it lasts, check ${setting}`, { local });
  }

  throttled(until: number): SourceError {
    const { name, whenThrottled, userChosen: local } = this.service;
    return new SourceError(`${name} has a rate limit, which is used up. If that is often, ${whenThrottled}`, {
      throttledUntil: until,
      local,
    });
  }

  private unanswered(error: unknown): SourceError {
    const { name, setting, userChosen: local } = this.service;
    const cause = (local ? errorCode(error) : undefined) ?? describeError(error);
    const message =
      error instanceof RefusedAddress
        ? `${name} leads to a private address, which is refused. If you trust it, set ALLOW_PRIVATE_FEEDS=true`
        : `${name} did not answer (${cause}). Check the network and ${setting}`;
    return new SourceError(message, { local });
  }

  private async follow(first: URL, options: RequestOptions, late: AbortSignal): Promise<Reply> {
    const { proxy, token, allowsAddress } = this.service;
    for (let url = first, redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
      const agent = proxyAgent(url, proxy);
      if (allowsAddress) await checkHost(url, allowsAddress, agent !== undefined);
      late.throwIfAborted();
      const request = (url.protocol === 'https:' ? https : http).get(url, {
        agent,
        // Each request gets a new connection, since a reused one would skip the checked lookup.
        ...(allowsAddress && !agent && { agent: false, lookup: checkedLookup(allowsAddress) }),
        signal: options.signal,
        headers: {
          accept: 'application/json',
          'accept-encoding': 'gzip, deflate, br',
          'user-agent': 'Undertone',
          ...(token && url.origin === first.origin && { authorization: `Bearer ${token}` }),
          ...options.headers,
        },
      });
      late.addEventListener('abort', () => request.destroy());
      // An error after the headers is also raised on the body, and is handled there.
      request.on('error', () => undefined);
      const [response] = (await once(request, 'response')) as [http.IncomingMessage];
      const { statusCode: status = 0, headers } = response;
      if (![301, 302, 303, 307, 308].includes(status) || !headers.location) {
        return { url, status, headers, body: await readBody(response) };
      }
      response.destroy();
      const next = URL.parse(headers.location, url.href);
      if (!next || !/^https?:$/.test(next.protocol)) throw new Error('It redirects to no web address');
      url = next;
    }
    throw new Error(`It redirects more than ${MOST_REDIRECTS} times`);
  }
}

/** Undefined unless the reply is a success with JSON of that shape. */
export function parseReply<T>(reply: Reply, schema: z.ZodType<T>): T | undefined {
  return reply.status === 200 ? schema.safeParse(jsonOf(reply)).data : undefined;
}

/** Undefined if the body is not JSON, such as a proxy's error page. */
export function jsonOf({ body }: Reply): unknown {
  try {
    return JSON.parse(body.toString());
  } catch {
    return undefined;
  }
}

async function readBody(response: http.IncomingMessage): Promise<Buffer> {
  const encoding = response.statusCode === 304 ? '' : (response.headers['content-encoding'] ?? '');
  const body: Readable = /^(x-gzip|gzip|deflate|br)$/i.test(encoding)
    ? pipeline(response, /br/i.test(encoding) ? createBrotliDecompress() : createUnzip(), () => undefined)
    : response;
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of body as AsyncIterable<Buffer>) {
    if ((bytes += chunk.length) > LARGEST_MB * 2 ** 20) throw new Error(`It sent over ${LARGEST_MB} MB`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}
