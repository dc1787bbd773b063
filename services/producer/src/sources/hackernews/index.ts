import { nextVersion, type Settings, type TopicMatcher } from '@undertone/core';
import { textOfHtml } from '@undertone/core/html';
import { z } from 'zod';
import { mentionEvent, titledText } from '../../found-post.js';
import { optional, resultsOf } from '../../lenient.js';
import { Fetcher, parseReply } from '../../polling/fetcher.js';
import { PollingLoop } from '../../polling/loop.js';
import { pollingOf, type TimeSearch } from '../../polling/time-search.js';
import type { Source, SourceEvent } from '../../source.js';
import { asPhrase } from '../../terms.js';

// No query gives more hits than this, however it is paged.
const MOST_HITS = 1000;

const text = optional(z.string());
const hitSchema = z.object({
  objectID: z.coerce.string().regex(/^\d+$/),
  created_at_i: z.int().min(0).max(1e11),
  author: text,
  title: text,
  story_text: text,
  comment_text: text,
  points: optional(z.int().min(0)),
});
const replySchema = z.object({ hits: resultsOf(hitSchema), nbHits: optional(z.number()) });

export function open(settings: Settings): Source {
  const polling = pollingOf(connect(settings), settings);
  return (context) => new PollingLoop(context, polling).run();
}

export async function check(settings: Settings): Promise<string> {
  await connect(settings).search('undertone', { from: 0, to: 1 }, () => [], {});
  return `${new URL(settings.hackerNews.url).host} answers searches`;
}

function connect({ hackerNews, proxy }: Settings): TimeSearch {
  const fetcher = new Fetcher({
    name: 'Hacker News',
    setting: 'HACKERNEWS_URL',
    whenThrottled: 'raise POLL_SECONDS',
    proxy,
  });
  return {
    pollMs: 60_000,
    gapMs: 1000,
    async search(term, { from, to }, match, request) {
      const query = new URLSearchParams({
        query: asPhrase(term),
        tags: '(story,comment)',
        numericFilters: `created_at_i>=${from},created_at_i<=${to}`,
        hitsPerPage: String(MOST_HITS),
        typoTolerance: 'false',
        queryType: 'prefixNone',
        restrictSearchableAttributes: 'title,story_text,comment_text',
      });
      const reply = await fetcher.get(`${hackerNews.url}/api/v1/search_by_date?${query.toString()}`, request);
      const page = parseReply(reply, replySchema);
      if (!page) throw fetcher.unusable(reply);
      const { items, sent } = page.hits;
      return {
        hits: items.map((hit) => ({ time: hit.created_at_i, event: eventOf(hit, match) })),
        more: sent >= MOST_HITS || (page.nbHits ?? 0) > sent,
      };
    },
  };
}

function eventOf(hit: z.output<typeof hitSchema>, match: TopicMatcher): SourceEvent | null {
  return mentionEvent(match, {
    source: 'hackernews',
    id: hit.objectID,
    // The index has no time of an edit, so the text that was read last wins.
    version: nextVersion(),
    text: titledText(hit.title, textOfHtml(hit.comment_text ?? hit.story_text ?? '')),
    author: hit.author,
    url: `https://news.ycombinator.com/item?id=${hit.objectID}`,
    createdAt: new Date(hit.created_at_i * 1000).toISOString(),
    likes: hit.points,
  });
}
