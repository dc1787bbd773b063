import { normalizeLanguage } from '@undertone/core';
import { detectLanguage } from '@undertone/model';

// The detector takes these languages for a close relative, which is no contradiction.
const TAKEN_FOR: Record<string, string[]> = {
  af: ['nl'],
  bs: ['hr', 'sr'],
  gl: ['es', 'pt'],
  id: ['ms'],
  mk: ['bg', 'sr'],
  ne: ['hi', 'mr'],
  sr: ['hr'],
};

const ENGLISH_GRAMMAR =
  /\b(?:I|[a-z]+n['’]t|it['’]s|the|this|that|is|are|was|has|have|my|you|it|not|and|to|of|for|with|out|again|still|keeps|just|so|why)\b/;

/** Apps often declare their user's default language, so a text plainly in another language overrides it. */
export function languageOf(text: string, declarations: (string | null | undefined)[]): string | null {
  const declared = declarations.flatMap((tag) => normalizeLanguage(tag) ?? []);
  const { language, reliable } = detectLanguage(text);
  const confirmed = declared.find((code) => code === language || TAKEN_FOR[code]?.includes(language ?? ''));
  const plainly = reliable || (language === 'en' && hasEnglishGrammar(text));
  return confirmed ?? (plainly ? language : null) ?? declared[0] ?? null;
}

/**
 * The detector is unsure of short posts. Small grammar words show that a text is English, and does not just
 * borrow English words or names.
 */
function hasEnglishGrammar(text: string): boolean {
  const prose = text
    .split(/\s+/)
    .filter((word) => !/[@#/]/.test(word))
    .join(' ');
  const words = prose.match(/[\p{L}'’]+/gu) ?? [];
  return words.length >= 3 && !/(?![a-z])\p{L}/iu.test(prose) && ENGLISH_GRAMMAR.test(prose);
}
