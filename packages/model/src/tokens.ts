import { NOT_ASCII } from '@undertone/core';

export const NAME = '<name>';
export const LINK = '<link>';
export const MENTION = '<mention>';

const EMOJI = '\\p{Extended_Pictographic}\\p{Regional_Indicator}♡♪';

const UNSPACED = '\\p{sc=Han}\\p{sc=Hiragana}\\p{sc=Katakana}ー';
const WORD_PART = `[[\\p{L}\\p{M}\\p{N}]--[${UNSPACED}]]`;
const TOKEN = new RegExp(
  [
    // A bare "http" is how some archives mask links.
    'https?(?::[!-~]*|\\b)|www\\.[!-~]+|pic\\.twitter\\.com[!-~]*',
    '@\\w+(?:[.@\\-]\\w+)*',
    `(?:(?:[:;]|\\B=)['\\-]?(?:\\)+|\\(+(?![\\w\\(])|[dp\\/\\|\\]\\[](?![\\w\\/]))|<3+(?!\\d)|\\^_*\\^|-_+-)`,
    `${WORD_PART}+(?:(?<=n)'t\\b)?`,
    `[${UNSPACED}${EMOJI}!?,;:"\\n]|\\.+`,
  ].join('|'),
  'gv',
);

const EMOJI_TOKEN = new RegExp(`^(?:[:;^-].|<3|xd$|[${EMOJI}])`, 'u');
const HASHTAG = /#\w+/g;
// Normalising sorts each pile of accents, which takes quadratic time.
const PILE_OF_MARKS = /[\p{M}\uFF9E\uFF9F]{4,}/gu;
// Accents, Arabic vowel signs and stretching, emoji styles: people type or omit them at will.
const OPTIONAL_MARKS = /[\u0300-\u036F]|[\u064B-\u065F]|\u0640|[\uFE00-\uFE0F]/g;
const ARABIC_PREFIX = /^(?:[وف]?(?:[بك]?ال|لل)(?=...)|و(?=....))/;
const RESPELLED: Record<string, string> = {
  ...{ '’': "'", '‘': "'", '“': '"', '”': '"', '。': '.', '、': ',', '،': ',', '؟': '?' },
  ...{ ß: 'ss', œ: 'oe', ة: 'ه', ى: 'ي', '™': ' ', ﷺ: ' ' },
};
const TO_RESPELL = new RegExp(`[${Object.keys(RESPELLED).join('')}]`, 'g');

/**
 * Words, emoji, emoticons and punctuation, each in one spelling. Chinese and Japanese come a character at a
 * time, so a word there is a phrase of its characters.
 */
export function tokenize(text: string, language: string | null): string[] {
  const lower = text.replace(HASHTAG, splitHashtag).toLowerCase();
  const tokens = (NOT_ASCII.test(lower) ? fold(lower, language) : lower).match(TOKEN) ?? [];
  return tokens.map(language === 'ar' ? (token) => canonical(token).replace(ARABIC_PREFIX, '') : canonical);
}

/** Emoticons count too. */
export function isEmoji(token: string): boolean {
  return EMOJI_TOKEN.test(token);
}

export function isWord(token: string): boolean {
  return token === NAME || (/^\p{N}*\p{L}/u.test(token) && !isEmoji(token));
}

function splitHashtag(hashtag: string): string {
  return hashtag.replace(/([a-z]{2})(?=[A-Z])/g, '$1 ');
}

function fold(text: string, language: string | null): string {
  const respelled = text.replace(PILE_OF_MARKS, '').replace(TO_RESPELL, (sign) => RESPELLED[sign] ?? sign);
  const apart = respelled.normalize('NFKD').toLowerCase();
  // "schön" and "schon" are different words.
  const spelled = language === 'de' ? apart.replaceAll('\u0308', 'e') : apart;
  return spelled.replace(OPTIONAL_MARKS, '').normalize('NFC');
}

function canonical(token: string): string {
  const first = token[0];
  if (token.length === 1) return first === '\n' ? '.' : token;
  if (first === '@') return MENTION;
  if (first === '.') return '..';
  if (first === '<') return '<3';
  if (first === '^') return '^^';
  if (first === '-') return '-_-';
  if (first === ':' || first === ';' || first === '=') return canonicalEmoticon(token);
  if (/^(?:https?(?::|$)|www\.|pic\.)/.test(token)) return LINK;
  if (token.endsWith("'t")) return `${token.slice(0, -2)}t`;
  return token;
}

function canonicalEmoticon(emoticon: string): string {
  const mouth = emoticon.slice(-1).replace(']', ')').replace('[', '(');
  return emoticon.startsWith(';') && mouth === ')' ? ';)' : `:${mouth}`;
}
