import { isUtf8 } from 'node:buffer';
import { textOfHtml } from '@undertone/core/html';
import { decodeHTMLStrict } from 'entities';
import iconv from 'iconv-lite';

const TAGS =
  'a|b|i|u|s|p|br|hr|em|strong|del|div|span|font|ul|ol|li|h[1-6]|blockquote|pre|code|img|sup|sub|table|tbody|tr|td|th|script|style';
const MARKUP_TAG = new RegExp(`<br\\s?/?>|<p>|</(?:${TAGS})>`, 'i');
const NOT_A_TAG = new RegExp(`<(?!/?(?:${TAGS})(?:\\s?/?>|\\s+[\\w-]+=)|!--)`, 'gi');
const ENTITY = /&(?:#\d{2,6}|#x[\da-f]{2,5}|amp|lt|gt|quot|apos|nbsp|[a-z](?:acute|grave|uml)|[lr][sd]quo);/i;
// What Reddit leaves of a deleted text, and what Python, SQL and spreadsheets write for an empty value.
const PLACEHOLDER = /^(?:\[(?:deleted|removed)(?: by \w+)?\]|nan|NaN|NULL|#N\/A)$/;

export function hasMarkup(value: string): boolean {
  return MARKUP_TAG.test(value) || ENTITY.test(value);
}

/** Whether a column is plainly HTML. One post that mentions a tag, or one `&amp;`, does not show that. */
export function isHtml(values: string[]): boolean {
  const tagged = values.filter((value) => MARKUP_TAG.test(value)).length;
  const escaped = values.filter((value) => ENTITY.test(value));
  return tagged > values.length / 100 || escaped.length > 1 || /&(?!amp;)#?\w+;/.test(escaped[0] ?? '');
}

/** Exports often put `<br>` between lines without escaping the rest, so `a <b` and `<sigh>` stay as they are. */
export function withoutHtml(value: string): string {
  if (MARKUP_TAG.test(value)) return textOfHtml(value.replace(NOT_A_TAG, '&lt;'));
  return value.includes('&') ? decodeHTMLStrict(value) : value;
}

export function isPlaceholder(value: string): boolean {
  return value.length < 30 && PLACEHOLDER.test(value);
}

// Scrapers copy the star rating and the "Read more" button from the page along with a review.
const STARS_LINE = /^\s*[1-5][.,]0 (?:out of|von|sur|de|su) 5 \p{L}\p{Ll}+\s*/u;
const READ_MORE = /(?:[^ ]|\s\s)(?:READ MORE|Read more)$/;

/** A title without the stars above it, which would be scored as the writer's words. */
export function withoutStars(title: string): string {
  return title.replace(STARS_LINE, '');
}

/** A button's label follows the last word with no space, or on a line of its own. */
export function withoutReadMore(text: string): string {
  return READ_MORE.test(text.slice(-11)) ? text.slice(0, -9).trimEnd() : text;
}

const ESCAPED: Record<string, string> = { n: '\n', r: '\r', t: '\t' };

/** Reads `b'caf\xc3\xa9'`, which Python writes when a script encodes a text before saving it. */
export function withoutPythonBytes(value: string): string {
  if (!value.startsWith('b') || !/^b(['"])[ -~]*\1$/.test(value)) return value;
  const latin1 = value
    .slice(2, -1)
    .replace(/\\(?:x([\da-f]{2})|(.))/g, (_, hex: string | undefined, character: string) =>
      hex ? String.fromCharCode(parseInt(hex, 16)) : (ESCAPED[character] ?? character),
    );
  const bytes = Buffer.from(latin1, 'latin1');
  return isUtf8(bytes) ? bytes.toString() : value;
}

const TRAIL = '[\\x80-\\xbfŒœŠšŸŽžƒˆ˜–—‘’‚“”„†‡•…‰‹›€™]';
// Some correct text, such as "ß…", is valid UTF-8 by chance. So this needs surer signs: one of the commonest
// first bytes, a control character, or a run.
const DOUBLE_ENCODED = new RegExp(`[ÂÃâð]${TRAIL}|[Ä-ô][\\x80-\\x9f]|[Ä-ï]${TRAIL}{1,2}[Â-ï]${TRAIL}`);

/** Mends UTF-8 that was once read as Windows-1252 or Latin-1, such as "donâ€™t". Meta's exports are all like that. */
export function withoutDoubleEncoding(value: string): string {
  if (!DOUBLE_ENCODED.test(value)) return value;
  const latin1 = value.replace(/[^\0-\xff]/g, (character) => {
    const [byte = 0] = iconv.encode(character, 'windows-1252');
    // FF never occurs in UTF-8, so a text with any other character is left alone.
    return byte >= 0x80 ? String.fromCharCode(byte) : '\xff';
  });
  const bytes = Buffer.from(latin1, 'latin1');
  return isUtf8(bytes) ? bytes.toString() : value;
}
