import { keyOf } from '../text/tokens.js';
import type { Keyword } from './keywords.js';

/** Each word makes the exact count slower. */
const MOST_WORDS = 32;

/**
 * The commonest forms that fit a search of `length` characters. A phrase is left out if a shorter form finds
 * the same posts.
 */
export function searchWords(keywords: Keyword[], length: number): string[] {
  const forms = keywords
    .flatMap(({ forms, keyness }) =>
      forms.map((form) => ({
        ...form,
        weight: form.count * (0.2 + keyness),
        key: keyOf(form.text),
      })),
    )
    .sort((a, b) => b.weight - a.weight || a.key.length - b.key.length);
  const words: string[] = [];
  forms.forEach(({ text, key }, index) => {
    if (words.length === MOST_WORDS || toSearch([...words, text]).length > length) return;
    const isNeedless = forms.some((other, at) => (other.key === key ? at < index : key.includes(other.key)));
    if (!isNeedless) words.push(text);
  });
  return words;
}

export function toSearch(words: string[]): string {
  return words.map((word) => (word.includes(' ') ? `"${word}"` : word)).join(' OR ');
}
