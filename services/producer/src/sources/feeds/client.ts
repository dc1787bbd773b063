import type { ProxySettings } from '@undertone/core';
import { Fetcher, type Reply, type RequestOptions } from '../../polling/fetcher.js';
import type { AddressCheck } from '../../polling/private-addresses.js';
import { SourceError } from '../../polling/source-error.js';
import { feedsOfPage } from './discovery.js';
import { decodeBody, type Item, parseItems } from './items.js';

/** Where a feed was found, and what makes the next request for it conditional. */
export interface Validators {
  url: string;
  etag?: string | undefined;
  modified?: string | undefined;
}

export interface Feed {
  items: Item[];
  /** After redirects: what the items' links are relative to. */
  base: URL;
  validators: Validators;
}

const ACCEPT =
  'application/rss+xml, application/atom+xml, application/feed+json, application/xml;q=0.9, */*;q=0.8';

const FEED_FILE = /\.(rss|xml|atom|rdf|json)$/i;
const HTML = /<(!doctype html|html|head|body|link\s[^<>]*\brel)\b/i;

/** Reads one feed. Its errors call it by `name`, because its URL may be a secret. */
export class FeedClient {
  private readonly fetcher: Fetcher;

  constructor(
    private readonly name: string,
    proxy: ProxySettings,
    allowsAddress: AddressCheck | undefined,
  ) {
    const service = { name, setting: 'its address', whenThrottled: 'raise POLL_SECONDS', proxy };
    this.fetcher = new Fetcher({ ...service, allowsAddress, userChosen: true });
  }

  /** Undefined if the feed has not changed. */
  async reread({ url, etag, modified }: Validators, request: RequestOptions): Promise<Feed | undefined> {
    const headers = {
      ...(etag && { 'if-none-match': etag }),
      ...(modified && { 'if-modified-since': modified }),
    };
    const reply = await this.get(url, { ...request, headers });
    if (reply.status === 304) return undefined;
    const feed = feedOf(url, reply, await this.documentOf(reply));
    if (!feed) throw this.fetcher.unusable(reply);
    return feed;
  }

  /** Reads the feed at `url`. If that is a web page, finds and reads the page's feed. */
  async find(url: string, request: RequestOptions): Promise<Feed> {
    const reply = await this.get(url, request);
    const document = await this.documentOf(reply);
    const feed = feedOf(url, reply, document);
    if (feed) return feed;
    // HTML at a feed file's URL is an error page. Following its links would pick the wrong feed for good.
    const isPage = !FEED_FILE.test(new URL(url).pathname) && HTML.test(document);
    if (!isPage) throw this.fetcher.unusable(reply);
    for (const candidate of feedsOfPage(document, reply.url)) {
      const next = await this.get(candidate, request);
      const found = next.status === 200 && feedOf(candidate, next, await this.documentOf(next));
      if (found) return found;
    }
    throw new SourceError(
      `${this.name} is a web page with no feed. Give the address of an RSS, Atom or JSON feed`,
      {
        local: true,
      },
    );
  }

  private get(url: string, request: RequestOptions): Promise<Reply> {
    return this.fetcher.get(url, { ...request, headers: { accept: ACCEPT, ...request.headers } });
  }

  private documentOf(reply: Reply): Promise<string> {
    if (reply.status !== 200) throw this.fetcher.unusable(reply);
    return decodeBody(reply.body, reply.headers['content-type']);
  }
}

function feedOf(url: string, { headers, url: base }: Reply, document: string): Feed | undefined {
  const items = parseItems(document);
  return (
    items && { items, base, validators: { url, etag: headers.etag, modified: headers['last-modified'] } }
  );
}
