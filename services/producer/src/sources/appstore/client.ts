import type { App, Settings } from '@undertone/core';
import { z } from 'zod';
import { listOf, optional } from '../../lenient.js';
import { Fetcher, parseReply, type RequestOptions } from '../../polling/fetcher.js';

const label = z.object({ label: z.string() }).transform(({ label }) => label);

// In old replies the first entry is the app itself. It has no rating, so this schema drops it.
const reviewSchema = z.object({
  id: label,
  'im:rating': label.transform(Number).pipe(z.int().min(1).max(5)),
  'im:voteSum': optional(label.transform(Number).pipe(z.int().min(0))),
  title: optional(label),
  content: optional(label),
  updated: optional(label),
  author: optional(z.object({ name: label })),
});
export type Review = z.output<typeof reviewSchema>;

const pageSchema = z.object({ feed: z.object({ entry: z.unknown().optional() }) });
const lookupSchema = z.object({ resultCount: z.number() });

export class AppStoreClient {
  private readonly url: string;
  private readonly fetcher: Fetcher;

  constructor({ appStore, proxy }: Settings) {
    this.url = appStore.url;
    this.fetcher = new Fetcher({
      name: 'The App Store',
      setting: 'APPSTORE_URL',
      whenThrottled: 'raise POLL_SECONDS',
      proxy,
    });
  }

  /** Newest first. Any page can be empty while later ones are full. */
  async reviews({ id, country }: App, page: number, request: RequestOptions): Promise<Review[]> {
    const path = `/${country}/rss/customerreviews/page=${page}/id=${id}/sortby=mostrecent/json`;
    const reply = await this.fetcher.get(this.url + path, request);
    if ([400, 404].includes(reply.status)) return [];
    const found = parseReply(reply, pageSchema);
    if (!found) throw this.fetcher.unusable(reply);
    // A lone entry is not in a list.
    return listOf(reviewSchema).parse([found.feed.entry].flat());
  }

  async isSold({ id, country }: App, request?: RequestOptions): Promise<boolean> {
    const reply = await this.fetcher.get(`${this.url}/lookup?id=${id}&country=${country}`, request);
    const found = parseReply(reply, lookupSchema);
    if (!found) throw this.fetcher.unusable(reply);
    return found.resultCount > 0;
  }
}
