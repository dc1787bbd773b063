import { type Address, addressesIn } from './addresses.js';
import { foldWord, normalizeText } from './fold.js';
import { forEachWord } from './words.js';

/** A word and its context. Topics and search both find a word by its keys. */
export interface Token {
  folded: string;
  /** The word's position in the normalized text. */
  start: number;
  end: number;
  spaced: boolean;
  /** The characters between this word and the word before. */
  gap: string;
  /** The signs before and after the word that can belong to a name: `#Azure`, `.NET`, `C++`. */
  prefix: string;
  suffix: string;
  inAddress: boolean;
  key: string;
  /** Other keys that find the word: with its signs, joined to a neighbour, or split into parts. */
  otherKeys: string[] | undefined;
}

export interface Tokens {
  /** The text after `normalizeText`. */
  text: string;
  tokens: Token[];
}

/** Starts the key of a word that can only be found with the rest of its address or contraction. */
export const HIDDEN = '~';

export function tokenize(given: string): Tokens {
  const text = normalizeText(given);
  const tokens: Token[] = [];
  let lastEnd = 0;
  forEachWord(text, (folded, start, end, spaced) => {
    const gap = start === lastEnd + 1 && text.charCodeAt(lastEnd) === 0x20 ? ' ' : text.slice(lastEnd, start);
    lastEnd = end;
    tokens.push({
      folded,
      start,
      end,
      spaced,
      gap,
      prefix: '',
      suffix: '',
      inAddress: false,
      key: folded,
      otherKeys: undefined,
    });
  });
  const underscores = text.includes('_');
  markAddresses(tokens, addressesIn(text));
  for (let at = 0; at < tokens.length; at++) {
    const token = tokens[at]!;
    const next = at + 1 < tokens.length ? tokens[at + 1] : undefined;
    if (!isBare(token.gap) && at > 0 && !token.inAddress) readJoint(text, tokens, at);
    if (!isBare(token.gap) || !next || !isBare(next.gap)) readSigns(text, token, next);
    if (token.prefix === '#' || (underscores && token.key.includes('_'))) readParts(text, token);
  }
  return { text, tokens };
}

export function writtenAs(text: string, { start, end }: Token): string {
  return text.slice(start, end);
}

/** Whether two words may be written as one. Numbers may not: 3.5 is not 35. */
export function canJoin(left: Token, gap: string, right: Token): boolean {
  if (!left.spaced || !right.spaced || (/\d/.test(left.folded.at(-1)!) && /^\d/.test(right.folded)))
    return false;
  // Node.js is NodeJS, but U.S. is not us.
  return gap !== '.' || (left.folded.length > 1 && right.folded.length > 1);
}

function isBare(gap: string): boolean {
  return gap === ' ' || gap === '';
}

function addKey(token: Token, key: string): void {
  if (key !== token.key && !token.otherKeys?.includes(key)) (token.otherKeys ??= []).push(key);
}

function hide(token: Token): void {
  token.key = HIDDEN + token.folded;
  token.otherKeys = undefined;
}

function markAddresses(tokens: Token[], addresses: Address[]): void {
  let at = 0;
  for (const { start, end, hiddenFrom } of addresses) {
    for (let token; (token = tokens[at]) && token.start < end; at++) {
      if (token.start < start) continue;
      token.inAddress = true;
      if (token.start >= hiddenFrom) hide(token);
    }
  }
}

const ENGLISH_ENDING = /^(?:s|t|d|m|ll|re|ve)$/;
const ELIDED = /^(?:[cdjlmnst]|qu)$/;
const FRENCH_VERB = /^(?:ai|as|es|est)$/;
const PRONOUN = /^(?:it|he|she|that|there|here|what|who|let)$/;
const CAPITAL = /^\p{Lu}/u;

/** Reads a hyphen, dot or apostrophe between the token and the one before it. */
function readJoint(text: string, tokens: Token[], at: number): void {
  const right = tokens[at]!;
  const { gap } = right;
  if (gap !== '-' && gap !== '.' && gap !== "'" && gap !== '`') return;
  const left = tokens[at - 1]!;
  if (left.inAddress || !canJoin(left, gap, right)) return;
  const [head, tail] = [left.folded, right.folded];

  if (gap === '-' || gap === '.') {
    addJoined([left, right]);
    if (gap === '-' && left.gap === '-' && at > 1 && canJoin(tokens[at - 2]!, gap, left)) {
      addJoined(tokens.slice(at - 2, at + 1));
    }
  } else if (ENGLISH_ENDING.test(tail)) {
    hide(right);
    if (tail === 't' && head.endsWith('n')) hide(left);
    // Only a name's apostrophe is optional: Wendy's is Wendys, but team's is not Teams, nor She'll Shell.
    const name =
      tail === 's' && head.length > 1 && !PRONOUN.test(head) && CAPITAL.test(writtenAs(text, left));
    if (name || tail === 't') addJoined([left, right]);
  } else {
    const name = CAPITAL.test(writtenAs(text, right));
    const elided = ELIDED.test(head);
    if (elided) hide(left);
    // After l' or d', a capital marks a name (l'AI) and not a French verb (je l'ai).
    if (elided && FRENCH_VERB.test(tail) && !(name && /[ld]/.test(head))) hide(right);
    else if (name) addJoined([left, right]);
  }
}

/** Gives every part the joined word as a key, so that a phrase can continue before or after it. */
function addJoined(parts: Token[]): void {
  const joined = foldWord(parts.map(({ folded }) => folded).join(''));
  for (const part of parts) addKey(part, joined);
}

function readSigns(text: string, token: Token, next: Token | undefined): void {
  const { gap, folded } = token;
  if (token.key !== folded) return;
  const before = gap === '' ? '' : gap[gap.length - 1];
  if (before === '@' || before === '#' || before === '$') token.prefix = before;
  // The dot in a host name is not a prefix: example.net does not mention .NET.
  if (token.inAddress) {
    if (token.prefix) addKey(token, token.prefix + token.key);
    return;
  }
  if (before === '.' && token.spaced && !gap.endsWith('..')) token.prefix = before;

  const after = token.end < text.length ? text[token.end] : '';
  if (after === '+') token.suffix = text[token.end + 1] === '+' ? '++' : '+';
  else if (after === '#' && token.spaced) token.suffix = '#';
  else if (next?.gap === '&' || next?.gap === ' & ') token.suffix = '&';

  const { prefix, suffix } = token;
  // Disney+ also mentions Disney, but C++ and C# do not mention C.
  if ((suffix === '++' || suffix === '#') && /^[a-z]$/.test(folded)) token.key += suffix;
  if (prefix) addKey(token, prefix + token.key);
  if (suffix) addKey(token, folded + suffix);
  if (prefix && suffix) addKey(token, prefix + folded + suffix);
}

// Where a hashtag splits: AzureDown, AWSOutage (but not GPUs), iPhone15, azure_down.
const HASHTAG_PARTS =
  /_+|(?<=\p{Ll})(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll})(?!.s$)|(?<=\p{L}{2})(?=\d)|(?<=\d)(?=\p{L})/u;
const LONGEST_SPLIT = 140;
const MOST_PARTS_JOINED = 4;

/** Lets a hashtag, or a word in a link, be found by runs of its parts: "GitHub" finds #GitHubDown. */
function readParts(text: string, token: Token): void {
  const written = writtenAs(text, token);
  if (token.key.startsWith(HIDDEN) || written.length > LONGEST_SPLIT) return;
  if (token.prefix !== '#' && !token.inAddress) {
    if (/^[^_]+(?:_[^_]+)+$/.test(written)) addKey(token, foldWord(written.replaceAll('_', '')));
    return;
  }
  if (!/.[^a-z]/.test(written)) return;
  const parts = written.split(token.prefix === '#' ? HASHTAG_PARTS : '_').filter(Boolean);
  if (parts.length < 2) return;
  for (let first = 0; first < parts.length; first++) {
    let run = '';
    for (const part of parts.slice(first, first + MOST_PARTS_JOINED)) addKey(token, foldWord((run += part)));
  }
}
