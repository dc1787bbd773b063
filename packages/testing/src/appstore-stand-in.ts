import { type HttpStandIn, startHttpStandIn } from './http-stand-in.js';

export interface AppStoreStandIn extends HttpStandIn {
  /** The one app that is sold. */
  app: { id: string; country: string };
  /** These come back empty, whatever they should hold. */
  emptyPages: number[];
  /** Returns the review's id. */
  post(content: string, fields?: { at?: number; title?: string; rating?: number; votes?: number }): string;
}

const REVIEWS = /^\/([a-z]{2})\/rss\/customerreviews\/page=(\d+)\/id=(\d+)\/sortby=mostrecent\/json$/;
const PAGE_SIZE = 50;

/** Apple's feed of reviews on loopback: ten pages at most, and a lone entry outside any list. */
export async function startAppStoreStandIn(): Promise<AppStoreStandIn> {
  const app = { id: '1234567', country: 'us' };
  const reviews: { at: number; entry: object }[] = [];
  const server = await startHttpStandIn(({ pathname, searchParams }) => {
    const [, country = searchParams.get('country'), page, id = searchParams.get('id')] =
      REVIEWS.exec(pathname) ?? [];
    const sold = id === app.id && country === app.country;
    if (pathname === '/lookup') return [200, { resultCount: Number(sold) }];
    if (!(Number(page) >= 1 && Number(page) <= 10))
      return [400, 'CustomerReviews RSS page depth is limited to 10'];
    const entries = (sold && !standIn.emptyPages.includes(Number(page)) ? reviews : [])
      .toSorted((a, b) => b.at - a.at)
      .slice((Number(page) - 1) * PAGE_SIZE, Number(page) * PAGE_SIZE)
      .map(({ entry }) => entry);
    return [
      200,
      { feed: { entry: entries.length > 1 ? entries : entries[0] } },
      { 'content-type': 'text/javascript' },
    ];
  });
  const post: AppStoreStandIn['post'] = (
    content,
    { at = Date.now(), title = '', rating = 3, votes = 0 } = {},
  ) => {
    const id = String(14_000_000_001 + reviews.length);
    const labelled = {
      id,
      title,
      content,
      updated: new Date(at).toISOString(),
      'im:rating': rating,
      'im:voteSum': votes,
    };
    const entry = Object.fromEntries(
      Object.entries(labelled).map(([key, value]) => [key, { label: String(value) }]),
    );
    reviews.push({ at, entry: { ...entry, author: { name: { label: `reviewer${reviews.length}` } } } });
    return id;
  };
  const standIn: AppStoreStandIn = Object.assign(server, { app, emptyPages: [], post });
  return standIn;
}
