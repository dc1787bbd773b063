import type { Settings } from '@undertone/core';
import { z } from 'zod';
import { resultsOf } from '../../lenient.js';
import { Fetcher, jsonOf, parseReply, type Reply, type RequestOptions } from '../../polling/fetcher.js';
import { SourceError } from '../../polling/source-error.js';
import { type Status, statusSchema } from './status.js';

const FEEDS_OFF =
  "The Mastodon server has switched its hashtag timelines off, or shows them only after login. Set MASTODON_TOKEN to a user's token, or MASTODON_URL to another server";

const pageSchema = resultsOf(statusSchema);
const accessSchema = z.object({
  configuration: z.object({
    timelines_access: z.object({ hashtag_feeds: z.object({ local: z.string(), remote: z.string() }) }),
  }),
});

export class MastodonClient {
  readonly server: string;
  private readonly fetcher: Fetcher;
  /** The kinds of post that hashtag timelines silently leave out. Servers before 4.5 do not report this. */
  private closedFeeds: ('local' | 'remote')[] = [];
  private accessAskedAt = 0;

  constructor(
    private readonly settings: Pick<Settings, 'mastodon' | 'proxy'>,
    /** How often the server is asked whether it has switched its timelines off. */
    private readonly accessMs: number,
  ) {
    this.server = new URL(settings.mastodon.url).host;
    this.fetcher = new Fetcher({
      name: 'The Mastodon server',
      setting: 'MASTODON_URL',
      whenThrottled: 'follow fewer hashtags',
      proxy: settings.proxy,
      token: settings.mastodon.token,
    });
  }

  /** Some servers answer 404 for a hashtag that they do not know, which counts as an empty timeline. */
  async timeline(
    tag: string,
    bounds: { min_id?: string; max_id?: string },
    request?: RequestOptions,
  ): Promise<Status[]> {
    const query = new URLSearchParams({ limit: '40', ...bounds }).toString();
    const reply = await this.get(`/api/v1/timelines/tag/${encodeURIComponent(tag)}?${query}`, request);
    const statuses = reply.status === 404 && jsonOf(reply) !== undefined ? [] : this.statusesOf(reply);
    // A timeline that is switched off looks like a quiet one. A token with special rights can read it.
    if (statuses.length === 0) await this.checkAccess(request);
    else if (this.closedFeeds.length === 2) this.closedFeeds = [];
    return statuses;
  }

  /** Those of the statuses that the server still shows. Undefined if it is too old to have this route. */
  async statuses(ids: string[], request: RequestOptions): Promise<Status[] | undefined> {
    const query = ids.map((id) => `id[]=${encodeURIComponent(id)}`).join('&');
    const reply = await this.get(`/api/v1/statuses?${query}`, request);
    return [400, 404, 405, 501].includes(reply.status) ? undefined : this.statusesOf(reply);
  }

  /**
   * Returns undefined if the status does not exist. A 404 without JSON may be a proxy's error page, so it is
   * believed only if the server has just left the status out of a batch (`missing`).
   */
  async status(id: string, missing: boolean, request: RequestOptions): Promise<Status | undefined> {
    const reply = await this.get(`/api/v1/statuses/${encodeURIComponent(id)}`, request);
    if ([404, 410].includes(reply.status) && (missing || jsonOf(reply) !== undefined)) return undefined;
    const status = parseReply(reply, statusSchema);
    if (!status) throw this.errorOf(reply);
    return status;
  }

  accessNote(): string | false {
    return (
      this.closedFeeds.length === 1 &&
      `The server keeps ${this.closedFeeds[0]} posts out of its hashtag timelines. Set MASTODON_TOKEN to a user's token, or MASTODON_URL to another server`
    );
  }

  async readAccess(request?: RequestOptions): Promise<void> {
    const { data } = accessSchema.safeParse(jsonOf(await this.get('/api/v2/instance', request)));
    this.closedFeeds = (['local', 'remote'] as const).filter((origin) => {
      const access = data?.configuration.timelines_access.hashtag_feeds[origin];
      return access === 'disabled' || (access === 'authenticated' && !this.settings.mastodon.token);
    });
  }

  private async checkAccess(request?: RequestOptions): Promise<void> {
    if (Date.now() >= this.accessAskedAt + this.accessMs) {
      this.accessAskedAt = Date.now();
      await this.readAccess(request).catch(() => undefined);
    }
    if (this.closedFeeds.length === 2) throw new SourceError(FEEDS_OFF);
  }

  private get(path: string, request?: RequestOptions): Promise<Reply> {
    return this.fetcher.get(this.settings.mastodon.url + path, request);
  }

  private statusesOf(reply: Reply): Status[] {
    const page = parseReply(reply, pageSchema);
    if (!page) throw this.errorOf(reply);
    return page.items;
  }

  private errorOf(reply: Reply): SourceError {
    if (![401, 403, 422].includes(reply.status)) return this.fetcher.unusable(reply);
    return new SourceError(
      `The Mastodon server wants a valid token (${reply.status}). Set MASTODON_TOKEN to a user's token with the scope read:statuses, or MASTODON_URL to an open server`,
    );
  }
}
