import { Parser } from 'htmlparser2';

const FEED_TYPE = /^application\/(rss\+xml|atom\+xml|feed\+json)/i;
const USUAL_PATHS = ['posts.rss', 'feed', 'rss.xml', 'feed.xml', 'atom.xml', 'index.xml'];
const MOST_LINKS = 3;

/** Where the feed of a web page may be, the likeliest first. */
export function feedsOfPage(html: string, page: URL): string[] {
  const links: URL[] = [];
  let base = page;
  new Parser({
    onopentag(name, { href, rel = '', type = '' }) {
      const url = href === undefined ? null : URL.parse(href, base.href);
      if (!url || !/^https?:$/.test(url.protocol)) return;
      if (name === 'base') base = url;
      if (name === 'link' && /\balternate\b/i.test(rel) && FEED_TYPE.test(type)) links.push(url);
    },
  }).end(html);
  // A Discourse forum also has a feed of its threads, which lacks the replies.
  const hasReplies = ({ pathname }: URL): number => Number(pathname.endsWith('/posts.rss'));
  if (links.length > 0)
    return links
      .sort((a, b) => hasReplies(b) - hasReplies(a))
      .slice(0, MOST_LINKS)
      .map(String);
  const folder = new URL(page.pathname.replace(/(\/[^/.]+)$/, '$1/'), page);
  return USUAL_PATHS.map((path) => new URL(path, folder).href);
}
