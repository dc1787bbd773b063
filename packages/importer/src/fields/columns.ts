import { ImportError, listed, quoted } from '../errors.js';
import type { ImportOptions } from '../types.js';

/** Where each part of a post lies, as a position among the column names; -1 where there is none. */
export type Columns = Record<
  'text' | 'date' | 'clock' | 'id' | 'author' | 'url' | 'language' | 'rating' | 'likes',
  number
>;

const POST = 'tweet|post|comment|review|message|feedback|status|reply|response|answer';
const WORDS = 'text|body|content';
const TRANSLATED = 'texte|texto|testo|tekst|kommentar|commentaire|comentario|commento|nachricht|mensaje';
const PLAIN = `(tweet|post|comment|review|message|feedback|body|content|sentence|caption|verbatim|${TRANSLATED})s?`;

// In each list, an earlier pattern beats a later one.
const TEXT = patterns(
  'fulltext',
  'text',
  'rawcontent',
  `(${POST})(${WORDS})`,
  PLAIN,
  `(?!context$|.*retweet$).+(${WORDS}|comment|review|message|feedback|tweet)`,
  'response|answer|reply|msg|selftext',
);
const REPLY_TEXT = new RegExp(`^(reply|response|answer)(${WORDS})$`);
const DATE = patterns(
  `(${POST})?(created|posted|published)(at|on|date|time|utc)?`,
  'datetime(utc)?|timestamp(ms|utc)?',
  `(${POST})?date(utc)?|date(created|posted|published)|(creation|publication|publish)(date|time)`,
  `(${POST}|create)(time|timestamp)|(submitted|sent|received)(at|on|date)?|datum|fecha`,
  'time',
  'at|ts',
);
const AUTHOR = patterns(
  '(author|user)?(username|screenname|handle)',
  'author|user|autor|auteur',
  '(author|reviewer|customer|display)name|reviewer|customer|sender|from',
  'name',
  '(author|user)id',
);
const URL = patterns(`permalink|(${POST})(url|link)`, 'url', 'link');
const LANGUAGE = patterns('lang|language', '(tweet|post)(lang|language)|(lang|language)code|locale');

function patterns(...sources: string[]): RegExp[] {
  return sources.map((source) => new RegExp(`^(?:${source})$`));
}

/** `Created At`, `created_at` and `createdAt` are one name. */
export function keyOf(name: string): string {
  return name
    .slice(0, 200)
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
}

export function isTextName(name: string): boolean {
  // A sentence that happens to end in "review" is no column name.
  if (name.length > 40 || name.trim().split(/\s+/).length > 3) return false;
  const key = keyOf(name);
  return TEXT.some((pattern) => pattern.test(key));
}

/** Whether the name is one of a date, an id, an author, a link or a language. */
export function isDetailName(name: string): boolean {
  const key = keyOf(name);
  return /^(tweet)?id$/.test(key) || [...DATE, ...AUTHOR, ...URL, ...LANGUAGE].some((one) => one.test(key));
}

export function findColumns(names: string[], { textColumn, dateColumn }: ImportOptions): Columns {
  const keys = names.map(keyOf);
  const first = (choices: RegExp[]): number => bestMatches(keys, choices)[0] ?? -1;
  const text = textColumn === undefined ? findText(names) : columnNamed(names, textColumn);
  const date = dateColumn === undefined ? first(DATE) : columnNamed(names, dateColumn);
  const clock = first(patterns('time|uhrzeit|heure|hora'));
  // In a table of comments, `post_id` is shared by many rows. Only the text's own kind of id will do.
  const kind = new RegExp(`^(${POST})`).exec(keys[text] ?? '')?.[0];
  const ownId = kind ? [`${kind}id`] : ['(reply|comment)id', '(review|message|post)id'];
  return {
    text,
    date,
    clock: clock === date ? -1 : clock,
    id: first(patterns('idstr', 'tweetid', 'ids?', 'statusid', ...ownId)),
    author: first(AUTHOR),
    url: first(URL),
    language: first(LANGUAGE),
    rating: first(patterns('(review|star)?(rating|stars)|overall')),
    likes: first(patterns('(like|favou?rite|upvote|thumbsup)s?(count)?')),
  };
}

export function columnNamed(names: string[], wanted: string): number {
  if (names.includes(wanted)) return names.indexOf(wanted);
  const key = keyOf(wanted);
  const at = key === '' ? -1 : names.findIndex((name) => keyOf(name) === key);
  return at < 0 && /^\d+$/.test(wanted) && Number(wanted) <= names.length ? Number(wanted) - 1 : at;
}

export function noSuchColumn(option: string, wanted: string, names: string[]): ImportError {
  return new ImportError('option', `${option} is ${quoted(wanted)}, but the columns are ${listed(names)}.`);
}

function findText(names: string[]): number {
  const keys = names.map((name) => (isTextName(name) ? keyOf(name) : ''));
  const candidates = bestMatches(keys, TEXT);
  // Beside `content`, `replyContent` may be the company's answer to the post.
  if (candidates.length === 1 && REPLY_TEXT.test(keys[candidates[0]!]!)) {
    candidates.unshift(...bestMatches(keys, patterns(PLAIN)));
  }
  if (candidates.length <= 1) return candidates[0] ?? -1;
  throw new ImportError(
    'ambiguous',
    `More than one column could hold the text: ${listed(candidates.map((at) => names[at]!))}. ` +
      'Name one with textColumn.',
  );
}

function bestMatches(keys: string[], choices: RegExp[]): number[] {
  const best = choices.find((pattern) => keys.some((key) => pattern.test(key)));
  return keys.flatMap((key, at) => (best?.test(key) ? [at] : []));
}
