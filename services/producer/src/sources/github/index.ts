import { parseIsoTime, type Settings, type TopicMatcher } from '@undertone/core';
import { z } from 'zod';
import { mentionEvent, titledText } from '../../found-post.js';
import { optional, resultsOf } from '../../lenient.js';
import { Fetcher, parseReply, type Reply } from '../../polling/fetcher.js';
import { PollingLoop } from '../../polling/loop.js';
import { SourceError } from '../../polling/source-error.js';
import { pollingOf, type TimeSearch } from '../../polling/time-search.js';
import type { Source, SourceEvent } from '../../source.js';
import { asPhrase } from '../../terms.js';
import { proseOf } from './prose.js';

const PAGE_SIZE = 100;
const SECONDARY_LIMIT_MS = 60_000;
const INCOMPLETE = "GitHub's search timed out and left issues out, so it is asked again";

const text = optional(z.string());
const issueSchema = z.object({
  id: z.int(),
  title: z.string().catch(''),
  body: text,
  html_url: text,
  created_at: z.string().refine(parseIsoTime),
  updated_at: text,
  user: optional(z.object({ login: z.string(), type: text })),
  reactions: optional(z.object({ '+1': z.int().min(0) })),
  pull_request: optional(z.object({})),
});
const replySchema = z.object({
  items: resultsOf(issueSchema),
  total_count: z.number().catch(0),
  incomplete_results: z.boolean().catch(false),
});

export function open(settings: Settings): Source {
  const polling = pollingOf(connect(settings), settings);
  return (context) => new PollingLoop(context, polling).run();
}

export async function check(settings: Settings): Promise<string> {
  const now = Math.floor(Date.now() / 1000);
  await connect(settings).search('undertone', { from: now - 1, to: now }, () => [], {});
  return `${new URL(settings.github.url).host} answers searches${settings.github.token ? ' with the token' : ''}`;
}

function connect({ github: { url, token }, proxy }: Settings): TimeSearch {
  const fetcher = new Fetcher({
    name: 'GitHub',
    setting: 'GITHUB_URL',
    whenThrottled: token ? 'follow fewer terms' : 'set GITHUB_TOKEN',
    throttleMs: SECONDARY_LIMIT_MS,
    proxy,
    token,
  });

  function errorOf(reply: Reply, term: string): SourceError {
    if (reply.status === 401)
      return new SourceError('GitHub refused the token (401). Renew or unset GITHUB_TOKEN');
    // GitHub's secondary rate limit may come without any rate-limit header.
    if (reply.status === 403 && /rate limit|abuse/i.test(reply.body.toString())) {
      return fetcher.throttled(Date.now() + SECONDARY_LIMIT_MS);
    }
    if (reply.status !== 422) return fetcher.unusable(reply);
    return new SourceError(`GitHub refused to search for ${term} (422). Change that term`, { local: true });
  }

  return {
    pollMs: 300_000,
    // Half of the 10 searches a minute that GitHub allows, or of 30 with a token.
    gapMs: token ? 4000 : 12_000,
    async search(term, { from, to }, match, request) {
      const query = new URLSearchParams({
        // Without is:public, a token would bring its owner's private issues.
        q: `${asPhrase(term)} is:issue is:public in:title,body created:${isoOf(from)}..${isoOf(to)}`,
        sort: 'created',
        order: 'desc',
        per_page: String(PAGE_SIZE),
      });
      const headers = { accept: 'application/vnd.github+json' };
      const reply = await fetcher.get(`${url}/search/issues?${query.toString()}`, { ...request, headers });
      const page = parseReply(reply, replySchema);
      if (!page) throw errorOf(reply, term);
      const { items, sent } = page.items;
      return {
        hits: items.map((issue) => ({
          time: Math.floor(timeOf(issue.created_at) / 1000),
          event: eventOf(issue, match),
        })),
        more: page.total_count > sent,
        incomplete: page.incomplete_results ? INCOMPLETE : undefined,
      };
    },
  };
}

function eventOf(issue: z.output<typeof issueSchema>, match: TopicMatcher): SourceEvent | null {
  const { user } = issue;
  if (issue.pull_request || user?.type === 'Bot' || user?.login.endsWith('[bot]')) return null;
  return mentionEvent(match, {
    source: 'github',
    id: String(issue.id),
    version: Math.max(timeOf(issue.created_at), timeOf(issue.updated_at)),
    text: titledText(issue.title, proseOf(issue.body ?? '')),
    author: user?.login,
    url: issue.html_url,
    createdAt: issue.created_at,
    likes: issue.reactions?.['+1'],
  });
}

function timeOf(iso = ''): number {
  return parseIsoTime(iso)?.getTime() ?? 0;
}

function isoOf(seconds: number): string {
  return new Date(seconds * 1000).toISOString().replace('.000Z', 'Z');
}
