export const MAX_TEXT_CHARACTERS = 32_768;

/** Replaces the only two things Postgres cannot hold: U+0000 and lone surrogates. */
export function storable(text: string): string {
  return text.toWellFormed().replaceAll('\0', '\uFFFD');
}

/** Counts code points, as people and Postgres do, but only when `length` alone cannot decide. */
export function isLongerThan(text: string, characters: number): boolean {
  if (text.length <= characters) return false;
  return text.length > characters * 2 || [...text].length > characters;
}

const graphemes = new Intl.Segmenter();

/** The longest start of `text` that fits `length` UTF-16 units and ends between characters. */
export function startOf(text: string, length: number): string {
  if (text.length <= length) return text;
  const boundary = graphemes.segment(text.slice(0, length + 2)).containing(length)?.index ?? 0;
  // One character can be longer than the limit (a pile of accents): then cut between code points.
  return boundary > 0 ? text.slice(0, boundary) : text.slice(0, length).replace(/[\uD800-\uDBFF]$/, '');
}

/** One line that is safe on a terminal: no escapes, line breaks or changes of writing direction. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029\u202A-\u202E\u2066-\u2069]+/gu, ' ');
}
