import { type HttpStandIn, startHttpStandIn } from './http-stand-in.js';

export interface HackerNewsItem extends Record<string, unknown> {
  objectID: string;
  created_at_i: number;
}

export interface HackerNewsStandIn extends HttpStandIn {
  /** A comment, or with a `title` a story. Change what it returns to edit it. */
  post(html: string, fields?: { at?: number } & Record<string, unknown>): HackerNewsItem;
}

const MOST_HITS = 1000;
const SEARCHED = 'title,story_text,comment_text,author,url';

/** Hacker News's search on loopback. It matches parts of words, and gives no hit past the first 1,000. */
export async function startHackerNewsStandIn(): Promise<HackerNewsStandIn> {
  const items: HackerNewsItem[] = [];
  const server = await startHttpStandIn(({ pathname, searchParams }) => {
    const param = (name: string, usual = ''): string => searchParams.get(name) ?? usual;
    if (pathname !== '/api/v1/search_by_date') return [404, '<h1>Not found</h1>'];
    const filters = param('numericFilters')
      .split(',')
      .map((filter) => /^created_at_i([<>])=(\d+)$/.exec(filter));
    if (filters.includes(null)) return [400, { code: 400, message: 'invalid numericFilters' }];
    const fields = param('restrictSearchableAttributes', SEARCHED).split(',');
    const words = param('query').replaceAll('"', '').toLowerCase();
    const found = items.filter(
      (item) =>
        // Without brackets, an item would need both tags.
        param('tags') === '(story,comment)' &&
        filters.every(
          (filter) => (item.created_at_i - Number(filter![2])) * (filter![1] === '>' ? 1 : -1) >= 0,
        ) &&
        fields.some((field) =>
          JSON.stringify(item[field] ?? '')
            .toLowerCase()
            .includes(words),
        ),
    );
    const size = Math.min(Number(param('hitsPerPage', '20')), MOST_HITS);
    const start = Number(param('page', '0')) * size;
    if (start >= MOST_HITS)
      return [200, { hits: [], nbHits: 0, message: 'you can only fetch the 1000 hits' }];
    const hits = found.sort((a, b) => b.created_at_i - a.created_at_i).slice(start, start + size);
    return [200, { hits, nbHits: found.length }];
  });
  const post: HackerNewsStandIn['post'] = (html, { at = Date.now(), ...fields } = {}) => {
    const item = {
      objectID: String(50_000_001 + items.length),
      created_at_i: Math.floor(at / 1000),
      author: `reader${items.length}`,
      ...('title' in fields
        ? { story_text: html, points: 1 }
        : { comment_text: html, story_title: 'A story' }),
      ...fields,
    };
    items.push(item);
    return item;
  };
  return Object.assign(server, { post });
}
