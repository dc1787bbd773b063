import { createHash } from 'node:crypto';
import { type HttpStandIn, startHttpStandIn } from './http-stand-in.js';

export interface FeedStandIn extends HttpStandIn {
  /** By path. A site serves them as they are, with an ETag. */
  documents: Map<string, string | Buffer>;
}

/** A web site with feeds on loopback, which answers 304 for a document that has not changed. */
export async function startFeedStandIn(host?: string): Promise<FeedStandIn> {
  const documents = new Map<string, string | Buffer>();
  const server = await startHttpStandIn(({ pathname }, headers) => {
    const document = documents.get(pathname);
    if (document === undefined) return [404, '<h1>Not found</h1>'];
    const etag = `"${createHash('sha256').update(document).digest('hex')}"`;
    return headers['if-none-match'] === etag
      ? [304, '']
      : [200, document, { etag, 'content-type': 'text/xml' }];
  }, host);
  return Object.assign(server, { documents });
}

/** An RSS document. Each item is given as its elements and their texts. */
export function rss(items: Record<string, string>[]): string {
  const elements = (item: Record<string, string>): string =>
    Object.entries(item)
      .map(([name, text]) => `<${name}>${text.replaceAll('&', '&amp;').replaceAll('<', '&lt;')}</${name}>`)
      .join('');
  const body = items.map((item) => `<item>${elements(item)}</item>`).join('');
  return `<rss version="2.0"><channel><title>A site</title>${body}</channel></rss>`;
}
