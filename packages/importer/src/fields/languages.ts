import { normalizeLanguage } from '@undertone/core';

let codes: Map<string, string> | undefined;

/** The code of a language that is given as `pt-BR` or as `Portuguese`. */
export function languageCodeOf(value: string): string | undefined {
  const start = value.slice(0, 35);
  const code = normalizeLanguage(start);
  if (code !== null || start.length < 4) return code ?? undefined;
  codes ??= codesByName();
  return codes.get(/^\p{L}*/u.exec(start)![0].toLowerCase());
}

function codesByName(): Map<string, string> {
  const names = new Intl.DisplayNames('en', { type: 'language', fallback: 'none' });
  const letters = [...'abcdefghijklmnopqrstuvwxyz'];
  const byName = new Map<string, string>();
  for (const code of letters.flatMap((first) => letters.map((second) => first + second))) {
    const name = names.of(code)?.toLowerCase();
    // Withdrawn codes have names too, so each code is mapped to its current form.
    if (name) byName.set(name, Intl.getCanonicalLocales(code)[0]!);
  }
  return byName;
}
