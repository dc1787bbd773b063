/**
 * What a listed word does. `+3` to `-3` are opinions, and `~+2` to `~-2` opinions from a list that is trusted
 * less. `works` marks what a product should do, so that its negation is a complaint ("won't load").
 */
export const VALENCES = {
  ...{ '+3': 3, '+2': 2, '+1': 1, '-1': -1, '-2': -2, '-3': -3 },
  ...{ '~+2': 1.2, '~+1': 0.5, '~-1': -0.5, '~-2': -1.2 },
  ...{ '0': 0, middling: 0, not: 0, but: 0, very: 0, again: 0, self: 0, works: 0, name: 0 },
};
export type Kind = keyof typeof VALENCES;

export interface Match {
  kind: Kind;
  /** The first token, and the one after the last. */
  start: number;
  end: number;
}

/** Stems are at least this long, and filed under that many letters. */
export const STEM_KEY_LENGTH = 3;

const STRETCHED = /(.)\1{2,}/;

/** Words, phrases (tokens joined by spaces) and stems (ending in `*`) of one language. */
export class WordList {
  private readonly entries = new Map<string, Kind>();
  private readonly stems = new Map<string, { stem: string; kind: Kind }[]>();
  private readonly phraseBeginnings = new Set<string>();

  constructor(entries: Iterable<readonly [string, Kind]>) {
    for (const [entry, kind] of entries) {
      for (let space = entry.indexOf(' '); space > 0; space = entry.indexOf(' ', space + 1)) {
        this.phraseBeginnings.add(entry.slice(0, space));
      }
      if (entry.endsWith('*')) this.addStem(entry.slice(0, -1), kind);
      else this.entries.set(entry, kind);
    }
  }

  /** The longest match at each place, from left to right, never overlapping. */
  matches(tokens: string[]): Match[] {
    const matches: Match[] = [];
    for (let start = 0; start < tokens.length;) {
      const match = this.longestAt(tokens, start);
      if (match) matches.push(match);
      start = match?.end ?? start + 1;
    }
    return matches;
  }

  kindOf(phrase: string): Kind | undefined {
    return (
      this.entries.get(phrase) ??
      this.stems
        .get(phrase.slice(0, STEM_KEY_LENGTH))
        ?.find(({ stem }) => phrase.startsWith(stem) && !phrase.includes(' ', stem.length))?.kind
    );
  }

  private longestAt(tokens: string[], start: number): Match | undefined {
    let phrase = tokens[start] ?? '';
    let match: Match | undefined;
    for (let end = start + 1; ; end++) {
      const kind = this.kindOf(phrase) ?? this.kindOfStretched(phrase);
      if (kind) match = { kind, start, end };
      if (end === tokens.length || !this.phraseBeginnings.has(phrase)) return match;
      phrase = `${phrase} ${tokens[end]}`;
    }
  }

  /** "goooood" is "good", and "looooove" is "love". */
  private kindOfStretched(word: string): Kind | undefined {
    if (!STRETCHED.test(word)) return undefined;
    return this.kindOf(word.replace(/(.)\1{2,}/g, '$1$1')) ?? this.kindOf(word.replace(/(.)\1{2,}/g, '$1'));
  }

  private addStem(stem: string, kind: Kind): void {
    const key = stem.slice(0, STEM_KEY_LENGTH);
    const stems = [...(this.stems.get(key) ?? []), { stem, kind }];
    this.stems.set(
      key,
      stems.sort((a, b) => b.stem.length - a.stem.length),
    );
  }
}
