import { describeError, type Settings, withTimeout } from '@undertone/core';
import { z } from 'zod';
import { listOf } from '../lenient.js';
import { type Status, statusSchema } from './status.js';

const ANSWER_MS = 15_000;
const LARGEST_REPLY_BYTES = 20_000_000;
const LONGEST_WINDOW_MS = 3_600_000;

const accessSchema = z.object({
  configuration: z.object({
    timelines_access: z.object({ hashtag_feeds: z.object({ local: z.string(), remote: z.string() }) }),
  }),
});

export const RATE_LIMITED =
  "The Mastodon server's rate limit is used up until its window ends. If that is often, follow fewer hashtags";

/** A request that failed. The message names cause and remedy. */
export class MastodonFailure extends Error {
  constructor(
    message: string,
    readonly status?: number,
  ) {
    super(message);
  }
}

interface Reply {
  status: number;
  /** Undefined if the body is not JSON. */
  json: unknown;
}

export class MastodonClient {
  private window = { limit: Infinity, remaining: Infinity, endsAt: 0 };

  constructor(
    private readonly settings: Settings['mastodon'],
    private readonly signal: AbortSignal,
  ) {}

  /** When the next request may go, if that share of the rate limit is to be left over. */
  freeAt(shareToLeave = 0): number {
    const { limit, remaining, endsAt } = this.window;
    return remaining <= 0 || remaining < limit * shareToLeave ? endsAt : 0;
  }

  /** Undefined if the server does not know the hashtag. */
  async timeline(tag: string, bounds: { min_id?: string; max_id?: string }): Promise<Status[] | undefined> {
    const query = new URLSearchParams({ limit: '40', ...bounds });
    const reply = await this.get(`/api/v1/timelines/tag/${encodeURIComponent(tag)}?${query.toString()}`);
    return reply.status === 404 && reply.json !== undefined ? undefined : statusesOf(reply);
  }

  /** Those of the statuses that the server still shows. Undefined if it is too old to have this route. */
  async statuses(ids: string[]): Promise<Status[] | undefined> {
    const reply = await this.get(
      `/api/v1/statuses?${ids.map((id) => `id[]=${encodeURIComponent(id)}`).join('&')}`,
    );
    return [400, 404, 405, 501].includes(reply.status) ? undefined : statusesOf(reply);
  }

  /**
   * Undefined if there is no such thing. A proxy's error page is believed only of a status that the
   * server itself has just left `missing` from a batch.
   */
  async status(id: string, missing: boolean): Promise<Status | undefined> {
    const reply = await this.get(`/api/v1/statuses/${encodeURIComponent(id)}`);
    if ([404, 410].includes(reply.status) && (missing || reply.json !== undefined)) return undefined;
    const status = reply.status === 200 && statusSchema.safeParse(reply.json).data;
    if (!status) throw failureOf(reply);
    return status;
  }

  /** Whose posts the hashtag timelines leave out without saying so. Servers before 4.5 do not tell. */
  async closedFeeds(): Promise<('local' | 'remote')[]> {
    const { data } = accessSchema.safeParse((await this.get('/api/v2/instance')).json);
    return (['local', 'remote'] as const).filter((origin) => {
      const access = data?.configuration.timelines_access.hashtag_feeds[origin];
      return access === 'disabled' || (access === 'authenticated' && !this.settings.token);
    });
  }

  private async get(path: string): Promise<Reply> {
    const { url, token } = this.settings;
    const headers = {
      accept: 'application/json',
      'user-agent': 'Undertone',
      ...(token && { authorization: `Bearer ${token}` }),
    };
    try {
      return await withTimeout(ANSWER_MS, 'It', async (late) => {
        const response = await fetch(url + path, { headers, signal: AbortSignal.any([this.signal, late]) });
        this.noteWindow(response);
        return { status: response.status, json: await jsonOf(response) };
      });
    } catch (error) {
      throw new MastodonFailure(
        `The Mastodon server did not answer (${describeError(error)}). Check the network and MASTODON_URL`,
      );
    }
  }

  private noteWindow({ status, headers }: Response): void {
    const number = (name: string): number => parseInt(headers.get(name) ?? '', 10);
    const remaining = status === 429 ? 0 : number('x-ratelimit-remaining');
    if (Number.isNaN(remaining)) return;
    const waitMs =
      Date.parse(headers.get('x-ratelimit-reset') ?? '') - Date.now() ||
      number('retry-after') * 1000 ||
      60_000;
    // The extra second is for a clock that is a little ahead of the server's.
    const endsAt = Date.now() + Math.min(Math.max(waitMs, 1000), LONGEST_WINDOW_MS) + 1000;
    this.window = { limit: number('x-ratelimit-limit'), remaining, endsAt };
  }
}

async function jsonOf({ body }: Response): Promise<unknown> {
  const chunks: Uint8Array[] = [];
  let bytes = 0;
  for await (const chunk of (body ?? []) as AsyncIterable<Uint8Array>) {
    if ((bytes += chunk.length) > LARGEST_REPLY_BYTES) throw new Error('The reply is too large');
    chunks.push(chunk);
  }
  try {
    return JSON.parse(Buffer.concat(chunks).toString());
  } catch {
    return undefined;
  }
}

function statusesOf(reply: Reply): Status[] {
  if (reply.status !== 200 || !Array.isArray(reply.json)) throw failureOf(reply);
  return listOf(statusSchema).parse(reply.json);
}

function failureOf({ status }: Reply): MastodonFailure {
  if (status === 429) return new MastodonFailure(RATE_LIMITED, status);
  const message = [401, 403, 422].includes(status)
    ? `The Mastodon server wants a valid token (${status}). Set MASTODON_TOKEN to one with the scope read:statuses, or MASTODON_URL to an open server`
    : status >= 500
      ? `The Mastodon server answered with an error (${status}). If it lasts, set MASTODON_URL to another server`
      : `The answer (${status}) is not that of a Mastodon server. Check MASTODON_URL`;
  return new MastodonFailure(message, status);
}
