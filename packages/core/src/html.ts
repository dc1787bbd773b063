import { Parser } from 'htmlparser2';

const PARAGRAPHS = new Set(['p', 'blockquote', 'pre', 'ul', 'ol', 'div', 'h1', 'h2', 'h3', 'h4', 'h5', 'h6']);
// `rt` and `rp` hold the reading aids above Japanese words, which would split the words.
const UNSEEN = new Set(['script', 'style', 'rt', 'rp']);

/** HTML as the text that its author wrote. Links and hashtags, spread over spans, come out whole. */
export function textOfHtml(html: string): string {
  let text = '';
  let hiddenDepth = 0;
  let breaksOwed = 0;

  function onEdge(name: string): void {
    breaksOwed = Math.max(breaksOwed, PARAGRAPHS.has(name) ? 2 : name === 'li' ? 1 : 0);
  }

  new Parser({
    onopentag(name, attributes) {
      // A quote post carries a "RE: link" line for apps that cannot show quotes.
      const hidden = UNSEEN.has(name) || attributes.class?.split(/\s+/).includes('quote-inline');
      if (hiddenDepth > 0 || hidden) hiddenDepth++;
      else if (name === 'br') breaksOwed++;
      else onEdge(name);
    },
    onclosetag(name) {
      if (hiddenDepth > 0) hiddenDepth--;
      else onEdge(name);
    },
    ontext(part) {
      if (hiddenDepth > 0 || (breaksOwed > 0 && part.trim() === '')) return;
      text += '\n'.repeat(breaksOwed) + part;
      breaksOwed = 0;
    },
  }).end(html);
  return text.trim();
}
