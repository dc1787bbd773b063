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

/** Apps often declare their user's default language, so a declaration yields to a text that is plainly another. */
export function languageOf(text: string, declarations: (string | null | undefined)[]): string | null {
  const declared = declarations.flatMap((tag) => normalizeLanguage(tag) ?? []);
  const { language, reliable } = detectLanguage(text);
  const confirmed = declared.find((code) => code === language || TAKEN_FOR[code]?.includes(language ?? ''));
  return confirmed ?? (reliable ? language : null) ?? declared[0] ?? null;
}
