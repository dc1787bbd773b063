import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Running } from '@undertone/core';

export interface MastodonStatus extends Record<string, unknown> {
  id: string;
  uri: string;
  content: string;
  tags: { name: string }[];
}

/** A body that is a string is sent as an HTML page, as a proxy would. */
export type MastodonReply = [status: number, body: unknown];

export interface MastodonStandIn extends Running {
  url: string;
  requests: { url: URL; status: number }[];
  /** By id. Change one to edit it, and remove it to delete it. */
  statuses: Map<string, MastodonStatus>;
  /** When set, requests need it. */
  token: string | undefined;
  feeds: 'public' | 'disabled';
  /** Servers before 4.3 cannot be asked for several statuses at once. */
  hasBatchRoute: boolean;
  rateWindow: { requests: number; ms: number };
  /** Sees each request first, and may answer in its place. */
  intercept: (url: URL) => MastodonReply | undefined;
  post(text: string, tag: string, fields?: Record<string, unknown>): MastodonStatus;
}

const NOT_FOUND: MastodonReply = [404, { error: 'Record not found' }];

/** A Mastodon server's hashtag timelines and statuses on loopback, with its paging and its rate limit. */
export async function startMastodonStandIn(): Promise<MastodonStandIn> {
  const knownTags = new Set<string>();
  let lastId = 117_000_000_000_000_000n;
  let window = { used: 0, endsAt: 0 };

  function route({ pathname, searchParams }: URL): MastodonReply {
    const { statuses, feeds } = standIn;
    const [, tag] = /^\/api\/v1\/timelines\/tag\/([^/]+)$/.exec(pathname) ?? [];
    if (tag) return timeline(decodeURIComponent(tag).toLowerCase(), searchParams);
    if (pathname === '/api/v2/instance') {
      return [
        200,
        { configuration: { timelines_access: { hashtag_feeds: { local: feeds, remote: feeds } } } },
      ];
    }
    if (pathname === '/api/v1/statuses' && standIn.hasBatchRoute) {
      const ids = searchParams.getAll('id[]');
      return ids.length > 20
        ? [422, { error: 'Too many ids' }]
        : [200, ids.flatMap((id) => statuses.get(id) ?? [])];
    }
    const status = statuses.get(pathname.replace('/api/v1/statuses/', ''));
    return status ? [200, status] : NOT_FOUND;
  }

  function timeline(tag: string, query: URLSearchParams): MastodonReply {
    if (!knownTags.has(tag)) return NOT_FOUND;
    if (standIn.feeds === 'disabled') return [200, []];
    const limit = Math.min(Number(query.get('limit') ?? 20), 40);
    const after = BigInt(query.get('min_id') ?? query.get('since_id') ?? 0);
    const before = BigInt(query.get('max_id') ?? lastId + 1n);
    const found = [...standIn.statuses.values()].filter(
      ({ id, tags }) => BigInt(id) > after && BigInt(id) < before && tags.some(({ name }) => name === tag),
    );
    return [200, (query.has('min_id') ? found.slice(0, limit) : found.slice(-limit)).reverse()];
  }

  const server = createServer((request, response) => {
    const url = new URL(request.url!, standIn.url);
    if (Date.now() >= window.endsAt) window = { used: 0, endsAt: Date.now() + standIn.rateWindow.ms };
    const remaining = standIn.rateWindow.requests - ++window.used;
    const allowed = !standIn.token || request.headers.authorization === `Bearer ${standIn.token}`;
    const [status, body] =
      standIn.intercept(url) ??
      (remaining < 0
        ? [429, { error: 'Too many requests' }]
        : allowed
          ? route(url)
          : [401, { error: 'No access' }]);
    standIn.requests.push({ url, status });
    response.writeHead(status, {
      'content-type': typeof body === 'string' ? 'text/html' : 'application/json; charset=utf-8',
      'x-ratelimit-limit': standIn.rateWindow.requests,
      'x-ratelimit-remaining': Math.max(remaining, 0),
      'x-ratelimit-reset': new Date(window.endsAt).toISOString(),
    });
    response.end(typeof body === 'string' ? body : JSON.stringify(body));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  const standIn: MastodonStandIn = {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    requests: [],
    statuses: new Map(),
    token: undefined,
    feeds: 'public',
    hasBatchRoute: true,
    rateWindow: { requests: 100_000, ms: 300_000 },
    intercept: () => undefined,
    post(text, tag, fields = {}) {
      const id = String(++lastId);
      const status = {
        id,
        uri: `https://social.example/users/account/statuses/${id}`,
        url: `https://social.example/@account/${id}`,
        created_at: new Date().toISOString(),
        edited_at: null,
        language: 'en',
        spoiler_text: '',
        reblog: null,
        account: { acct: 'account@social.example' },
        content: `<p>${text} <a href="https://social.example/tags/${tag}" rel="tag">#<span>${tag}</span></a></p>`,
        tags: [{ name: tag.toLowerCase() }],
        ...fields,
      };
      knownTags.add(tag.toLowerCase());
      standIn.statuses.set(id, status);
      return status;
    },
    async stop() {
      server.close().closeAllConnections();
      await once(server, 'close');
    },
  };
  return standIn;
}
