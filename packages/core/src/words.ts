// Scripts written without spaces, and Korean, whose particles cling to the word before them.
const UNSPACED =
  '\\p{sc=Han}\\p{sc=Hiragana}\\p{sc=Katakana}ー\\p{sc=Hangul}\\p{sc=Thai}\\p{sc=Lao}\\p{sc=Khmer}\\p{sc=Myanmar}';
const SPACED_WORD = `[[\\p{L}\\p{N}_]--[${UNSPACED}]][[\\p{L}\\p{N}\\p{M}_]--[${UNSPACED}\\uFE0F]]*`;

const WORD = new RegExp(`${SPACED_WORD}|[${UNSPACED}]|\\p{Extended_Pictographic}`, 'gv');
const TOKEN = new RegExp(`${SPACED_WORD}|\\S| `, 'gv');
const ASCII_WORD = /\w+/g;
const ASCII_TOKEN = /\w+|[^]/g;
export const NOT_ASCII = /[^\t-~]/;

/** Removes differences of case and width, and the two kinds of apostrophe. */
function fold(text: string): string {
  // ™ would otherwise become the letters "tm" and join the word before it.
  const plain = text.replace(/[™℠]/g, ' ').normalize('NFKC');
  return plain.toUpperCase().toLowerCase().replaceAll('ς', 'σ').replaceAll('\u0307', '').replaceAll('’', "'");
}

/**
 * The words that search goes by, in order. Each emoji is one, and so is each character of a script
 * without spaces: a word there is found as a phrase of its characters, with no dictionary.
 */
export function wordsOf(text: string): string[] {
  return (NOT_ASCII.test(text) ? fold(text).match(WORD) : text.toLowerCase().match(ASCII_WORD)) ?? [];
}

/** As `wordsOf`, but with the signs and single spaces between them, so that `#Azure` and `C++` stay apart. */
export function tokensOf(text: string): string[] {
  const ascii = !NOT_ASCII.test(text);
  const folded = (ascii ? text.toLowerCase() : fold(text)).replace(/\s{2,}|[^\S ]/g, ' ').trim();
  return folded.match(ascii ? ASCII_TOKEN : TOKEN) ?? [];
}
