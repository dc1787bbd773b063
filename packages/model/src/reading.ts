import { isEmoji, NAME, tokenize } from './tokens.js';
import { VALENCES, type Kind, type Match, type WordList } from './word-list.js';

/** A listed word or phrase in its place in a text. */
export interface Cue extends Match {
  negated: boolean;
  /** Positive or negative strength, after negation, emphasis and "but". */
  valence: number;
}

export interface Reading {
  tokens: string[];
  /** For each token, whether a negation reaches it. */
  negated: boolean[];
  cues: Cue[];
  /** Where the last "but" stands, or -1. */
  turn: number;
  shouted: boolean;
}

/** How many tokens before and after it a negation reaches: "not good", "geht nicht", "良くない". */
const REACH: Record<string, { before: number; after: number }> = {
  de: { before: 2, after: 3 },
  nl: { before: 2, after: 3 },
  fr: { before: 1, after: 3 },
  ja: { before: 4, after: 0 },
  zh: { before: 0, after: 3 },
};
const USUAL_REACH = { before: 0, after: 4 };

const CLAUSE_ENDS = new Set(['.', '..', ',', ';', ':', '!', '?']);
const SHOUTING = /[A-Z]{3} [A-Z]{2}|[A-Z]{6}/;

/** Finds the listed words of a text and works out what negation, emphasis and "but" do to each. */
export function read(text: string, language: string | null, list: WordList): Reading {
  const tokens = tokenize(text, language);
  const matches = list.matches(tokens);
  const negated = negatedTokens(tokens, matches, REACH[language ?? ''] ?? USUAL_REACH);
  const turn = matches.findLast(({ kind }) => kind === 'but')?.start ?? -1;

  const cues = matches.map(({ kind, start, end }, index): Cue => {
    const isNegated = negated[start] === true || negated[end - 1] === true;
    const previous = matches[index - 1];
    const emphasis = previous?.kind === 'very' && previous.end === start && !isNegated ? 1.4 : 1;
    const valence = valenceOf(kind, isNegated) * emphasis * (start < turn ? 0.4 : 1);
    return { kind, start, end, negated: isNegated, valence };
  });
  for (const { kind, start, end } of matches) if (kind === 'name') tokens.fill(NAME, start, end);
  return { tokens, negated, cues, turn, shouted: SHOUTING.test(text) };
}

function negatedTokens(tokens: string[], matches: Match[], reach: typeof USUAL_REACH): boolean[] {
  const negated = tokens.map(() => false);
  const buts = new Set(matches.filter(({ kind }) => kind === 'but').map(({ start }) => start));
  const spread = (from: number, step: number, count: number): void => {
    for (let at = from; count-- > 0; at += step) {
      const token = tokens[at];
      if (token === undefined || CLAUSE_ENDS.has(token) || buts.has(at) || isEmoji(token)) return;
      negated[at] = true;
    }
  };
  for (const { kind, start, end } of matches) {
    if (kind !== 'not') continue;
    spread(end, 1, reach.after);
    spread(start - 1, -1, reach.before);
  }
  return negated;
}

/** "Not great" is a complaint, while "not terrible" is hardly praise. */
function valenceOf(kind: Kind, negated: boolean): number {
  const valence = VALENCES[kind];
  if (!negated) return valence;
  if (kind === 'works') return -1.5;
  return valence > 0 ? -Math.min(valence, 1.5) : -valence / 5;
}
