export const NOT_ASCII = /[^\t-~]/;

const STAND_INS: [RegExp, string][] = [
  // ™ would otherwise become the letters "tm" and join the word before it, and a keycap the word after it.
  [/[™℠®]|\u20E3/g, ' '],
  [/[’‘ʼ´′]/g, "'"],
  // Persian joins the parts of a word with a non-joiner, and Japanese those of a name with a dot.
  [/[‐‑–・･]|(?<=[\u0620-\u06D3])\u200C/g, '-'],
  // Invisible characters, and the stroke that stretches an Arabic word.
  [/[\p{Default_Ignorable_Code_Point}\u0640]/gu, ''],
];
const ANY_STAND_IN = new RegExp(STAND_INS.map(([pattern]) => pattern.source).join('|'), 'u');
// Long runs of combining marks are cut short, since normalizing them takes quadratic time.
const PILE_OF_MARKS = /([\p{M}\uFF9E\uFF9F]{8})[\p{M}\uFF9E\uFF9F]+/gu;

/** Gives spaces, apostrophes, hyphens and wide letters one form each, and drops what is invisible. Keeps case. */
export function normalizeText(text: string): string {
  if (!/[^ -~]| {2}/.test(text)) return text;
  let plain = text;
  if (ANY_STAND_IN.test(text)) for (const [pattern, by] of STAND_INS) plain = plain.replace(pattern, by);
  if (plain.length > 1000) plain = plain.replace(PILE_OF_MARKS, '$1');
  plain = plain.normalize('NFKC');
  return plain.replace(/\s\s+|[^\S ]/g, ' ');
}

// The marks that writers often leave out. In kana, Indic scripts and Thai, and on й or ї, a mark changes the
// word, so those stay.
const OPTIONAL_MARKS =
  /(?<=[\p{sc=Latin}\p{sc=Greek}])\p{M}+|(?<=\p{sc=Cyrillic})[\u0300\u0301](?<![гк].)|(?<=е)\u0308|[\u0591-\u05C7\u064B-\u065F\u0670]/gu;
// prettier-ignore
const PLAIN_LETTERS: Record<string, string> = {
  ø: 'o', ł: 'l', đ: 'd', ħ: 'h', æ: 'ae', œ: 'oe', ß: 'ss', ς: 'σ', ٱ: 'ا', ة: 'ه', ی: 'ي', ک: 'ك',
};
const OTHER_LETTERS = new RegExp(`[${Object.keys(PLAIN_LETTERS).join('')}]`, 'g');

const VIETNAMESE_MARKS = /[\u0300-\u0303\u0306\u0309\u031B\u0323]/g;
const VIETNAMESE_SYLLABLE =
  /^(?:[bcdđghklmnrstvx]|[cgknpt]h|ngh?|tr|gi|qu)?(?:(?:[aeiouy]|ie|ye|o[aeo]|u[aeoy]|uye)(?:[cmnpt]|ch|n[gh])?|a[iouy]|e[ou]|i[au]|[iy]eu|oi|oa[iy]|ui|uo[iu]|uu|uay|uy[au])$/;
// These look like Vietnamese syllables, but are common in names in other languages.
const LOOKALIKES = new Set(['são', 'não', 'día', 'léo']);

const MOST_REMEMBERED = 20_000;
const remembered = new Map<string, string>();

/** A word of a normalized text in lower case, without the marks that writers leave out. */
export function foldWord(word: string): string {
  if (!NOT_ASCII.test(word)) return word.toLowerCase();
  let folded = remembered.get(word);
  if (folded === undefined) {
    folded = foldLetters(word);
    if (remembered.size >= MOST_REMEMBERED) remembered.clear();
    // A slice would keep the whole post in memory, so the key is a copy.
    if (word.length <= 40) remembered.set([...word].join(''), folded);
  }
  return folded;
}

function foldLetters(word: string): string {
  const lower = word.toUpperCase().toLowerCase();
  const apart = lower.normalize('NFD');
  // Vietnamese syllables keep their marks, since ma, má and mà are three different words.
  if (VIETNAMESE_SYLLABLE.test(apart.replace(VIETNAMESE_MARKS, '')) && !LOOKALIKES.has(lower)) {
    // The tone may stand on either vowel: hòa is hoà.
    return apart.replace(/^(.*[ou])([\u0300\u0301\u0303\u0309\u0323])([aey])$/, '$1$3$2').normalize('NFC');
  }
  const plain = apart.replace(OPTIONAL_MARKS, '').replace(OTHER_LETTERS, (letter) => PLAIN_LETTERS[letter]!);
  return plain.normalize('NFC') || lower;
}
