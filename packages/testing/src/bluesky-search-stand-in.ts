import { type HttpStandIn, startHttpStandIn } from './http-stand-in.js';

export interface BlueskySearchStandIn extends HttpStandIn {
  /** After this many requests, it answers with the page that blocks an address. */
  allowedRequests: number;
  post(
    text: string,
    fields?: { at?: number; did?: string; rkey?: string; likeCount?: number; labels?: string[] },
  ): void;
}

/** Bluesky's search on loopback, as it treats those who are not logged in: it gives a cursor, and refuses it. */
export async function startBlueskySearchStandIn(): Promise<BlueskySearchStandIn> {
  const posts: { at: number; text: string; view: object }[] = [];
  const server = await startHttpStandIn(({ pathname, searchParams: query }) => {
    if (pathname !== '/xrpc/app.bsky.feed.searchPosts') return [501, { error: 'MethodNotImplemented' }];
    if (query.has('cursor') || server.requests.length >= standIn.allowedRequests)
      return [403, '<h1>Forbidden</h1>'];
    const limit = Number(query.get('limit') ?? 25);
    const words = query
      .get('q')
      ?.replace(/[^\p{L}\p{N} ]/gu, '')
      .toLowerCase();
    if (!words || limit > 100) return [400, { error: 'InvalidRequest' }];
    const [since, until] = ['since', 'until'].map((bound) => Date.parse(query.get(bound) ?? ''));
    const found = posts
      .filter(({ at, text }) => !(at < since!) && !(at >= until!) && text.toLowerCase().includes(words))
      .sort((a, b) => b.at - a.at);
    return [
      200,
      { posts: found.slice(0, limit).map(({ view }) => view), cursor: String(limit), hitsTotal: 10_000 },
    ];
  });
  const post: BlueskySearchStandIn['post'] = (text, fields = {}) => {
    const {
      at = Date.now(),
      did = `did:plc:writer${posts.length}`,
      rkey = 'post',
      likeCount = 0,
      labels = [],
    } = fields;
    const time = new Date(at).toISOString();
    const view = {
      uri: `at://${did}/app.bsky.feed.post/${rkey}`,
      author: { did, handle: 'writer.example', labels: labels.map((val) => ({ val })) },
      record: { text, createdAt: time, langs: ['en'] },
      likeCount,
      indexedAt: time,
    };
    posts.push({ at, text, view });
  };
  const standIn: BlueskySearchStandIn = Object.assign(server, { allowedRequests: 25, post });
  return standIn;
}
