import { decodeHTMLStrict } from 'entities';

const APOSTROPHE = /[’‘´`ʼʹ′＇]/g;
const INVISIBLE = /[\u00AD\u200B\u2060\uFEFF]/g;

/** Undoes HTML escapes and spells every apostrophe alike, since a model that misses one misses a negation. */
export function plainText(text: string): string {
  // Twice, for text that was escaped again on its way.
  return decodeHTMLStrict(decodeHTMLStrict(text)).replace(APOSTROPHE, "'").replace(INVISIBLE, '');
}
