import { foldWord } from './fold.js';
import { canJoin, HIDDEN, type Token, tokenize, writtenAs } from './tokens.js';

/** One way to write a term: tokens in a row with these keys. */
export interface Spelling {
  keys: string[];
  /** The term's own punctuation before each key, and after the last. */
  gaps: string[];
}

/** A word of the term, or a part of one that may be written as a word. */
interface Piece {
  letters: string;
  key: string;
  prefix: string;
  suffix: string;
  gap: string;
  /** Set if the piece may be joined to the one before it, or apart. Says which the term itself uses. */
  joint?: 'apart' | 'joined';
}

// RedBull, OpenAI and PS5 are also written apart. LinkedIn and iPhone are not, or "linked in" would match.
const NAME_PARTS = /(?<=\p{L}{2}\p{Ll})(?=\p{Lu}(?:\p{Lu}|\p{Ll}{2}))|(?<=\p{L}{2})(?=\d+$)/u;
const JOINING_GAP = /^(?:[ '`.*-]|' | '|\. )$/;
// Without the apostrophe these are other words: we'll, she'd, we're.
const KEEPS_APOSTROPHE = /^~(?:ll|d|re)$/;
const MOST_FREE_JOINTS = 3;

/** The spellings that a term or a phrase of a search stands for; none if it has no word. */
export function spellingsOf(term: string): Spelling[] {
  const composed = term.normalize();
  const withoutUmlauts = composed.replace(/[äöü]/gi, (letter) => `${letter.normalize('NFD')[0]}e`);
  const spellings = [...new Set([composed, withoutUmlauts])].flatMap(joinedAndApart);
  return [...new Map(spellings.map((spelling) => [spelling.keys.join(' '), spelling])).values()];
}

function joinedAndApart(term: string): Spelling[] {
  const { text, tokens } = tokenize(term.trim());
  if (tokens.length === 0) return [];
  const pieces = tokens.flatMap((_, at) => piecesOf(text, tokens, at));
  const ending = text.slice(tokens.at(-1)!.end);
  const joints = pieces.filter(({ joint }) => joint);
  const choices =
    joints.length > MOST_FREE_JOINTS
      ? [[], joints, joints.filter(({ joint }) => joint === 'joined')]
      : joints.reduce<Piece[][]>((sets, joint) => sets.flatMap((set) => [set, [...set, joint]]), [[]]);
  return choices.map((joined) => spell(pieces, new Set(joined), ending));
}

function piecesOf(text: string, tokens: Token[], at: number): Piece[] {
  const [before, token, after] = [tokens[at - 1], tokens[at]!, tokens[at + 1]];
  const { folded, gap, key } = token;
  // Between two words, as in Node.js and Ctrl+C, a sign is only punctuation.
  const prefix = before && gap === token.prefix ? '' : token.prefix;
  const suffix = after?.gap === token.suffix && token.suffix !== '&' && key === folded ? '' : token.suffix;
  const piece: Piece = { letters: folded, key: key.startsWith(HIDDEN) ? key : folded, prefix, suffix, gap };
  if (before && isJoint(before, token)) piece.joint = 'apart';

  const parts = prefix || token.inAddress || key !== folded ? [] : writtenAs(text, token).split(NAME_PARTS);
  if (parts.length < 2) return [piece];
  return parts.map(foldWord).map((letters, index) => ({
    ...(index === 0 ? piece : { prefix: '', gap: ' ', joint: 'joined' }),
    letters,
    key: letters,
    suffix: index === parts.length - 1 ? suffix : '',
  }));
}

function isJoint(left: Token, right: Token): boolean {
  if (right.inAddress && right.key.startsWith(HIDDEN)) return false;
  return (
    JOINING_GAP.test(right.gap) && canJoin(left, right.gap.trim(), right) && !KEEPS_APOSTROPHE.test(right.key)
  );
}

function spell(pieces: Piece[], joined: Set<Piece>, ending: string): Spelling {
  const words: Piece[] = [];
  for (const piece of pieces) {
    if (joined.has(piece)) {
      const last = words.pop()!;
      const letters = foldWord(last.letters + piece.letters);
      words.push({ ...last, letters, key: letters, suffix: piece.suffix });
    } else words.push(piece);
  }
  return {
    keys: words.map(({ prefix, key, suffix }) => (key.startsWith(HIDDEN) ? key : prefix + key + suffix)),
    gaps: [...words.map(({ gap }) => gap), ending],
  };
}
