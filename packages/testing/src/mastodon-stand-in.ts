import {
  type HttpStandIn,
  type RateWindow,
  type StandInReply,
  startHttpStandIn,
  windowCounter,
} from './http-stand-in.js';

export interface MastodonStatus extends Record<string, unknown> {
  id: string;
  uri: string;
  content: string;
  tags: { name: string }[];
}

export interface MastodonStandIn extends HttpStandIn {
  /** By id. Change one to edit it, and remove it to delete it. */
  statuses: Map<string, MastodonStatus>;
  /** When set, requests need it. */
  token: string | undefined;
  feeds: 'public' | 'disabled';
  /** Servers before 4.3 cannot be asked for several statuses at once. */
  hasBatchRoute: boolean;
  rateWindow: RateWindow;
  /** The second limit, on requests that page through a timeline. */
  pagingWindow: RateWindow;
  /** Its id holds its time, so post the oldest first. */
  post(text: string, tag: string, fields?: Record<string, unknown>): MastodonStatus;
}

const NOT_FOUND: StandInReply = [404, { error: 'Record not found' }];

/** A Mastodon server's hashtag timelines and statuses on loopback, with its paging and its two rate limits. */
export async function startMastodonStandIn(): Promise<MastodonStandIn> {
  let lastId = 0n;
  const [countAll, countPaging] = [windowCounter(), windowCounter()];

  function route({ pathname, searchParams }: URL): StandInReply {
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

  function timeline(tag: string, query: URLSearchParams): StandInReply {
    if (standIn.feeds === 'disabled') return [200, []];
    const limit = Math.min(Number(query.get('limit') ?? 20), 40);
    const after = BigInt(query.get('min_id') ?? query.get('since_id') ?? 0);
    const before = BigInt(query.get('max_id') ?? lastId + 1n);
    const found = [...standIn.statuses.values()].filter(
      ({ id, tags }) => BigInt(id) > after && BigInt(id) < before && tags.some(({ name }) => name === tag),
    );
    return [200, (query.has('min_id') ? found.slice(0, limit) : found.slice(-limit)).reverse()];
  }

  const server = await startHttpStandIn((url, { authorization }) => {
    const paged = ['min_id', 'max_id', 'since_id'].some((name) => url.searchParams.has(name));
    const windows = [countAll(standIn.rateWindow), ...(paged ? [countPaging(standIn.pagingWindow)] : [])];
    const { limit, remaining, endsAt } = windows.reduce((a, b) => (b.remaining < a.remaining ? b : a));
    const allowed = !standIn.token || authorization === `Bearer ${standIn.token}`;
    const [status, body] =
      remaining < 0
        ? [429, { error: 'Too many requests' }]
        : allowed
          ? route(url)
          : [401, { error: 'No access' }];
    const headers = {
      'x-ratelimit-limit': limit,
      'x-ratelimit-remaining': Math.max(remaining, 0),
      'x-ratelimit-reset': new Date(endsAt).toISOString(),
    };
    return [status, body, headers];
  });

  const own: Omit<MastodonStandIn, keyof HttpStandIn> = {
    statuses: new Map(),
    token: undefined,
    feeds: 'public',
    hasBatchRoute: true,
    rateWindow: { requests: 100_000, ms: 300_000 },
    pagingWindow: { requests: 100_000, ms: 900_000 },
    post(text, tag, fields = {}) {
      const byTime = BigInt(Math.min(Date.parse(String(fields.created_at)) || Infinity, Date.now())) << 16n;
      lastId = byTime > lastId ? byTime : lastId + 1n;
      const id = String(lastId);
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
      standIn.statuses.set(id, status);
      return status;
    },
  };
  const standIn: MastodonStandIn = Object.assign(server, own);
  return standIn;
}
