import { lazy, readLines } from '../files.js';
import { plainText } from '../plain-text.js';

/** Stands for every mention and well-known product, so that the model has no opinion of its own on any. */
const NAME = ' @ ';

// A bare "http" is how some archives mask links.
const LINK = /\bhttps?(?::[!-~]*|\b)|\bwww\.[!-~]+|\bpic\.twitter\.com[!-~]*/gi;
const MENTION = /\b\w{1,64}@[\w-]+(?:\.\w+)+|(?:\bRT )?@\w+(?:[.@-]\w+)*:?/g;
const HASHTAG = /(?<![\p{L}\p{N}])#([\p{L}\p{M}\p{N}_]+)/gu;
// Normalising sorts each pile of accents, which takes quadratic time.
const PILE_OF_MARKS = /[\p{M}\uFF9E\uFF9F]{5,}/gu;
// Joiners, emoji styles and skin tones, and Arabic stretching and vowel signs.
const DECORATION = /[\u200D-\u200F™®\u0640]|[\uFE00-\uFE0F]|[\u064B-\u0652]|\p{Emoji_Modifier}/gu;
const STRETCHED = /(\D)\1{3,}/gu;

// Telling emoji that the base model lacks, under the nearest one that it knows.
const LIKE_EMOJI = {
  '😡': '🤬😾🖕',
  '👎': '💩🤮🤢🗑📉🐌',
  '😕': '🫤🫠🥴😧',
  '😴': '🥱',
  '😢': '😿🥲',
  '🎉': '🥳',
  '❤': '🤍🩷🩵🫶',
  '😊': '🥹😸😺',
};
const KNOWN_EMOJI = new Map(
  Object.entries(LIKE_EMOJI).flatMap(([known, others]) => [...others].map((other) => [other, known])),
);

const productNames = lazy(() => new Set(readLines('names.txt')));

/** The text as the neural model reads it, in training and in use. */
export function cleanText(text: string): string {
  return plainText(text)
    .replace(PILE_OF_MARKS, '')
    .replace(DECORATION, '')
    .normalize('NFKC')
    .replace(LINK, ' ')
    .replace(MENTION, NAME)
    .replace(HASHTAG, (_, tag: string) => ` ${tag.replace(/(\p{Ll}{2})(?=\p{Lu})|_/gu, '$1 ')} `)
    .toLowerCase()
    .replace(/\b[a-z]+\b/g, (word) => (productNames().has(word) ? NAME : word))
    .replace(/\p{Extended_Pictographic}/gu, (emoji) => KNOWN_EMOJI.get(emoji) ?? emoji)
    .replace(STRETCHED, '$1$1$1')
    .replace(/[\s\p{Cc}\p{Cf}]+/gu, ' ')
    .replace(/@(?: @)+/g, '@')
    .replaceAll("@ 's", "@'s")
    .trim();
}
