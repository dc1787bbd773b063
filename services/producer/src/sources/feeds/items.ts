import { decodeDocument } from '@undertone/core/encoding';
import { textOfHtml } from '@undertone/core/html';
import { type AnyFeed, type AtomFeed, type JsonFeed, parseFeed, type RssFeed } from 'feedsmith';
import { parseFeedDate } from './dates.js';

/** An item of any format, as plain text. */
export interface Item {
  /** Distinguishes the item from the feed's other items. */
  identity: string;
  title: string;
  body: string;
  author: string | undefined;
  link: string | undefined;
  date: string | undefined;
  language: string | undefined;
}

/** The text of a feed or a page, in the encoding that it has or declares. */
export function decodeBody(bytes: Buffer, contentType = ''): Promise<string> {
  const start = bytes.toString('latin1', 0, 200);
  const prolog = /^\s*<\?xml[^>]*\bencoding\s*=\s*["']([\w.:-]+)/.exec(start)?.[1];
  // JSON is always UTF-8, so one stray byte must not make it look like another encoding.
  const own = /^\s*\{/.test(start) ? 'utf-8' : prolog;
  return decodeDocument(bytes, /charset\s*=\s*"?([\w.:-]+)/i.exec(contentType)?.[1] ?? own);
}

/** The items of an RSS, Atom or JSON feed. Undefined for anything else, and for a feed that is cut off. */
export function parseItems(document: string): Item[] | undefined {
  let parsed: AnyFeed;
  try {
    parsed = parseFeed(document);
  } catch {
    return undefined;
  }
  const items = itemsOf(parsed);
  // The parser takes a feed that ends before its first item for an empty one.
  if (items.length === 0 && parsed.format !== 'json' && !/<\/(\w+:)?(rss|feed|RDF)>/i.test(document)) {
    return undefined;
  }
  const isRepeated = repeatedIn(items.map(({ identity, link }) => identity || (link ?? '')));
  // Some feeds give no id, and some give all their items the same id or link.
  return items.map((item) => {
    const { identity, link } = item;
    const content = `${item.title}\n${item.body}`;
    if (!identity) return { ...item, identity: link && !isRepeated(link) ? link : content };
    return isRepeated(identity) ? { ...item, identity: `${identity} ${link ?? content}` } : item;
  });
}

function repeatedIn(values: string[]): (value: string) => boolean {
  const counts = new Map<string, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return (value) => counts.get(value)! > 1;
}

function itemsOf({ format, feed }: AnyFeed): Item[] {
  switch (format) {
    case 'rss':
      return (feed.items ?? []).map((item) => rssItem(item, feed.language));
    case 'rdf':
      return (feed.items ?? []).map((item) => rssItem(item, undefined));
    case 'atom':
      return (feed.entries ?? []).map(atomItem);
    case 'json':
      return (feed.items ?? []).map((item) => jsonItem(item, feed.language));
  }
}

function rssItem(item: RssFeed.Item<string>, language: string | undefined): Item {
  const { title = '', guid } = item;
  return {
    identity: guid?.value ?? '',
    // RSS does not say whether a title is HTML, and "Vec<T>" is not.
    title: /&#?\w+;|<\/(b|i|em|strong|span|a)>/i.test(title) ? textOfHtml(title) : title,
    body: textOfHtml(item.content?.encoded ?? item.description ?? ''),
    author: item.dc?.creators?.[0] ?? item.authors?.[0]?.name ?? item.authors?.[0]?.email,
    link:
      item.link ??
      (guid?.isPermaLink !== false && /^https?:/.test(guid?.value ?? '') ? guid?.value : undefined),
    date: parseFeedDate(item.pubDate) ?? parseFeedDate(item.dc?.dates?.[0]),
    language,
  };
}

function atomItem(entry: AtomFeed.Entry<string>): Item {
  const plain = ({ value = '', type = '' }: AtomFeed.Content = {}): string =>
    type.includes('html') ? textOfHtml(value) : value;
  return {
    identity: entry.id ?? '',
    title: plain(entry.title),
    body: plain(entry.content) || plain(entry.summary) || plain(entry.media?.groups?.[0]?.description),
    author: entry.authors?.[0]?.name,
    link: entry.links?.find(({ rel = 'alternate' }) => rel === 'alternate')?.href,
    date: parseFeedDate(entry.published) ?? parseFeedDate(entry.updated),
    language: entry.xml?.lang,
  };
}

function jsonItem(item: JsonFeed.Item<string>, language: string | undefined): Item {
  return {
    identity: item.id ?? '',
    title: item.title ?? '',
    body: item.content_text ?? (textOfHtml(item.content_html ?? '') || (item.summary ?? '')),
    author: item.authors?.[0]?.name,
    link: item.url,
    date: parseFeedDate(item.date_published) ?? parseFeedDate(item.date_modified),
    language: item.language ?? language,
  };
}
