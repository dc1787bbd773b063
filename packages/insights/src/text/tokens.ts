import { NOT_ASCII, wordsOf } from '@undertone/core';
import { UNSPACED_RUN, unspacedSplitter } from './unspaced.js';

// Links and mentions are cut out at the word edges that search uses, so that search can find what is left.
const LETTER = String.raw`(?:(?!${UNSPACED_RUN.source})[\p{L}\p{N}\p{M}_])`;
const REST_OF_LINK = `(?:[!-~]|${LETTER})*`;
const HOST = String.raw`(?:[\w-]+\.)+`;

/** Links, addresses, mentions and entities. Each `pattern` runs only if its quicker `sign` matches. */
const NOT_WORDS = [
  { sign: /:\/\/|www\./, pattern: String.raw`(?<!${LETTER})(?:https?://|www\.)${REST_OF_LINK}` },
  { sign: /\w@/, pattern: String.raw`(?<![.+@-]|${LETTER})[\w.+-]+@${HOST}${LETTER}+` },
  { sign: /@/, pattern: String.raw`@${LETTER}+(?:[.@-]\w${LETTER}*)*` },
  // Networks show links without their scheme.
  {
    sign: /\.(?:com|org|net|io|[a-z]{2,6}\/)/,
    pattern: String.raw`(?<![.-]|${LETTER})${HOST}(?:(?:com|org|net|io)(?!${LETTER})|[a-z]{2,6}(?=/))(?:/${REST_OF_LINK})?`,
  },
  { sign: /&/, pattern: '&(?:amp|lt|gt|quot);' },
].map(({ sign, pattern }) => ({ sign, pattern: new RegExp(pattern, 'gu') }));

// "can't", "wi-fi" and "8.1" are one word each.
const ASCII_TOKEN = /\w+(?:-\w+|(?<=n)'t\b|(?<=\d)[.,:]\d\w*)*|[^ \t]/g;
const TOKEN =
  /[\p{L}\p{N}_][\p{L}\p{N}\p{M}_]*(?:(?:-(?=\w)|(?<=n)'(?=t\b)|(?<=\d)[.,:](?=\d))[\p{L}\p{N}\p{M}_]+)*|[^ \t]/gu;

/** Splits a text into words and single signs, in lower case. */
export function tokenizer(): (text: string) => string[] {
  const splitUnspaced = unspacedSplitter();
  return (text) => {
    const ascii = !NOT_ASCII.test(text);
    let prose = ascii ? text.toLowerCase() : fold(text);
    for (const { sign, pattern } of NOT_WORDS) if (sign.test(prose)) prose = prose.replace(pattern, '|');
    // Often the only other characters were curly apostrophes, which folding has straightened.
    if (ascii || !NOT_ASCII.test(prose)) return prose.match(ASCII_TOKEN) ?? [];

    const tokens: string[] = [];
    prose.split(UNSPACED_RUN).forEach((part, index) => {
      if (part !== '') tokens.push(...(index % 2 ? splitUnspaced(part) : (part.match(TOKEN) ?? [])));
    });
    return tokens;
  };
}

/** Gentler than the folding of search, since terms are shown: "größe" is not to become "grösse". */
function fold(text: string): string {
  return text
    .replace(/[™℠®©]/g, '|')
    .normalize('NFKC')
    .toLowerCase()
    .replaceAll('’', "'");
}

/** A text's words as search sees them, each between spaces, so that one key includes another as a phrase. */
export function keyOf(text: string): string {
  return ` ${wordsOf(text).join(' ')} `;
}
