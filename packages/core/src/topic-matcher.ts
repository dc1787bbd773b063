import { normalizeText } from './fold.js';
import { type Spelling, spellingsOf } from './spellings.js';
import { unquoteTerm } from './terms.js';
import { type Token, tokenize, type Tokens } from './tokens.js';
import type { Topic } from './topics.js';

/** Gives the names of a post's topics. A post of unknown language passes every topic's language filter. */
export type TopicMatcher = (text: string, language: string | null) => string[];

interface Rule {
  topic: Topic;
  excludes: boolean;
}

interface Node {
  next: Map<string, Node>;
  rules: (Rule & Spelling & { inLinks: boolean })[];
}

/** All terms share one trie of keys, so the time a text takes does not grow with their number. */
export function topicMatcher(topics: Topic[]): TopicMatcher {
  const root: Node = { next: new Map(), rules: [] };
  const wordless: (Rule & { signs: string })[] = [];
  for (const topic of topics) {
    for (const [index, given] of [...topic.terms, ...topic.exclude].entries()) {
      const term = unquoteTerm(given);
      const rule = { topic, excludes: index >= topic.terms.length };
      // An excluded term is not looked for inside links, unless it names a site.
      const inLinks = !rule.excludes || /\w\.\w/.test(term);
      const spellings = spellingsOf(term);
      for (const spelling of spellings)
        nodeFor(root, spelling.keys).rules.push({ ...rule, ...spelling, inLinks });
      const signs = normalizeText(term).trim();
      if (spellings.length === 0 && signs) wordless.push({ ...rule, signs });
    }
  }
  if (topics.length === 0) return () => [];

  return (text, language) => {
    const post = tokenize(text);
    const hits = new Set<Rule>();
    for (let start = 0; start < post.tokens.length; start++) follow(root, post, start, hits);
    for (const rule of wordless) if (post.text.includes(rule.signs)) hits.add(rule);
    if (hits.size === 0) return [];

    const found = new Set([...hits].map(({ topic }) => topic));
    for (const { topic, excludes } of hits)
      if (excludes || !takesLanguage(topic, language)) found.delete(topic);
    return [...found].map(({ name }) => name).sort();
  };
}

/** The hashtag, without its sign, under which people would post about a term: `redbull` for Red Bull. */
export function hashtagOf(term: string): string | undefined {
  const joined = normalizeText(unquoteTerm(term)).replace(/^ ?#|[ '.-]/g, '');
  const tag = /^(?=.*\p{L})[\p{L}\p{M}\p{N}_·]+$/u.exec(joined)?.[0].toLowerCase();
  const match = topicMatcher([{ name: term, terms: [term], exclude: [], languages: [] }]);
  return tag && match(`#${tag}`, null).length > 0 ? tag : undefined;
}

function takesLanguage({ languages }: Topic, language: string | null): boolean {
  return language === null || languages.length === 0 || languages.includes(language);
}

function nodeFor(root: Node, keys: string[]): Node {
  let node = root;
  for (const key of keys) {
    const child = node.next.get(key) ?? { next: new Map(), rules: [] };
    node.next.set(key, child);
    node = child;
  }
  return node;
}

/** Walks down the trie from a node, trying each key of the token at `at`. */
function follow({ next }: Node, post: Tokens, at: number, hits: Set<Rule>): void {
  const token = post.tokens[at];
  if (!token) return;
  visit(next.get(token.key), post, at, hits);
  if (token.otherKeys) for (const key of token.otherKeys) visit(next.get(key), post, at, hits);
}

function visit(node: Node | undefined, post: Tokens, at: number, hits: Set<Rule>): void {
  if (!node) return;
  for (const rule of node.rules) {
    if (hits.has(rule) || (post.tokens[at]!.inAddress && !rule.inLinks)) continue;
    if (punctuationFits(rule, post, at)) hits.add(rule);
  }
  if (node.next.size > 0) follow(node, post, at + 1, hits);
}

/** Whether the tokens that end at `last` have the spelling's punctuation around and between them. */
function punctuationFits({ keys, gaps }: Spelling, { text, tokens }: Tokens, last: number): boolean {
  const first = last - keys.length + 1;
  if (!tokens[first]!.gap.endsWith(gaps[0]!.replace(/^[ ']+/, ''))) return false;
  if (!text.startsWith(gaps.at(-1)!.replace(/[ ']+$/, ''), tokens[last]!.end)) return false;
  for (let at = first + 1; at <= last; at++) {
    if (!gapFits(gaps[at - first]!, tokens[at - 1]!, tokens[at]!)) return false;
  }
  return true;
}

const LONGEST_GAP = 100;
const EMPHASIS = /[*_~]/g;
const LIKE_A_SPACE = /^(?:[ '`.-]?|['`] | ['`])$/;
const OPTIONAL_PUNCTUATION = /^(?:[.,:!?] | - )$/;
const TITLE = /^(?:dr|mr|mrs|ms|st)$/;

function gapFits(wanted: string, left: Token, right: Token): boolean {
  if (right.gap === wanted) return true;
  if (right.gap.length > LONGEST_GAP) return false;
  const [gap, asked] = [right.gap.replace(EMPHASIS, ''), wanted.replace(EMPHASIS, '')];
  // In a script without spaces, a space ends a word.
  if (asked === '' && !left.spaced && !right.spaced) return gap === '' || gap === '-';
  const numbers = /\d/.test(left.folded.at(-1)!) && /^\d/.test(right.folded);
  if (numbers && (gap === '.') !== (asked === '.')) return false;

  if (LIKE_A_SPACE.test(asked) || OPTIONAL_PUNCTUATION.test(asked)) {
    if (LIKE_A_SPACE.test(gap) || (gap === '. ' && TITLE.test(left.key))) return true;
    // "Microsoft #Azure" is a phrase, but a row of hashtags is not.
    return gap === asked || (gap === ' #' && left.prefix !== '#') || (asked === '.' && gap === ' .');
  }
  return gap.replace(/[ -]/g, '') === asked.replace(/[ -]/g, '');
}
