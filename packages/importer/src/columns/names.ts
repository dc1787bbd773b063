import { ImportError, listed, quoted } from '../errors.js';

const POST = 'tweet|post|comment|review|message|feedback|status|reply|response|answer';
const WORDS = 'text|body|content';
const TRANSLATED = 'texte|texto|testo|tekst|kommentar|commentaire|comentario|commento|nachricht|mensaje';
const PLAIN = `(tweet|post|comment|review|message|feedback|body|content|sentence|caption|verbatim|${TRANSLATED})s?`;

const SURE_TEXT = patterns('fulltext', 'text', 'rawcontent', `(${POST})(${WORDS})`, PLAIN);

/**
 * The standard names, an earlier pattern before a later one. Hashed ids are made from the columns that they
 * pick, so changing them would make files that were imported before count twice. Other spellings need no
 * entry here: `chooseColumns` finds them by what they hold.
 */
const STANDARD = {
  text: [
    ...SURE_TEXT,
    ...patterns(
      `(?!context$|.*retweet$).+(${WORDS}|comment|review|message|feedback|tweet)`,
      'response|answer|reply|msg|selftext',
    ),
  ],
  date: patterns(
    `(${POST})?(created|posted|published)(at|on|date|time|utc)?`,
    'datetime(utc)?|timestamp(ms|utc)?',
    `(${POST})?date(utc)?|date(created|posted|published)|(creation|publication|publish)(date|time)`,
    `(${POST}|create)(time|timestamp)|(submitted|sent|received)(at|on|date)?|datum|fecha`,
    'time',
    'at|ts',
  ),
  clock: patterns('time|uhrzeit|heure|hora'),
  author: patterns(
    '(author|user)?(username|screenname|handle)',
    'author|user|autor|auteur',
    '(author|reviewer|customer|display)name|reviewer|customer|sender|from',
    'name',
    '(author|user)id',
  ),
  url: patterns(`permalink|(${POST})(url|link)`, 'url', 'link'),
  language: patterns('lang|language', '(tweet|post)(lang|language)|(lang|language)code|locale'),
};
const DETAILS = [...STANDARD.date, ...STANDARD.author, ...STANDARD.url, ...STANDARD.language];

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

/** A name as lower-case words between spaces. Empty for a survey question, whose words would mislead. */
export function wordsOf(name: string): string {
  if (name.length > 200 || name.includes('?') || name.split(' ').length > 6) return '';
  const spaced = name.replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2').toLowerCase();
  const unaccented = spaced.normalize('NFD').replace(/[\u0300-\u036f]/g, '');
  return unaccented
    .normalize('NFC')
    .replace(/[^\p{L}\p{M}]+/gu, ' ')
    .trim();
}

/** Tests the result of `wordsOf` for any of these words. In each, `*` stands for more letters. */
export function anyWord(words: string): RegExp {
  return new RegExp(`(?:^| )(?:${words.replaceAll(' ', '|').replaceAll('*', '\\S*')})(?: |$)`);
}

export function isTextName(name: string): boolean {
  // A sentence that happens to end in "review" is no column name.
  if (name.length > 40 || name.trim().split(/\s+/).length > 3) return false;
  const key = keyOf(name);
  return STANDARD.text.some((pattern) => pattern.test(key));
}

/** Whether the name is a standard one of a date, an id, an author, a link or a language. */
export function isDetailName(name: string): boolean {
  const key = keyOf(name);
  return /^(tweet)?id$/.test(key) || DETAILS.some((pattern) => pattern.test(key));
}

/** The positions of the best standard names for the text. With `sure`, only of those that can mean nothing else. */
export function standardTexts(names: string[], { sure = false } = {}): number[] {
  const keys = names.map((name) => (isTextName(name) ? keyOf(name) : ''));
  return bestMatches(keys, sure ? SURE_TEXT : STANDARD.text);
}

/** The position of the best standard name for a detail, or -1. */
export function standardColumn(names: string[], role: keyof typeof STANDARD): number {
  return bestMatches(names.map(keyOf), STANDARD[role])[0] ?? -1;
}

export function standardId(names: string[], textName = ''): number {
  // In a table of comments, `post_id` is shared by many rows. Only the text's own kind of id will do.
  const kind = new RegExp(`^(${POST})`).exec(keyOf(textName))?.[0];
  const ownId = kind ? [`${kind}id`] : ['(reply|comment)id', '(review|message|post)id'];
  return bestMatches(names.map(keyOf), patterns('idstr', 'tweetid', 'ids?', 'statusid', ...ownId))[0] ?? -1;
}

/** The position of the column that an option names, or -1. */
export function columnNamed(names: string[], wanted: string): number {
  if (names.includes(wanted)) return names.indexOf(wanted);
  const key = keyOf(wanted);
  const at = key === '' ? -1 : names.findIndex((name) => keyOf(name) === key);
  return at < 0 && /^\d+$/.test(wanted) && Number(wanted) <= names.length ? Number(wanted) - 1 : at;
}

export function noSuchColumn(option: string, wanted: string, names: string[]): ImportError {
  return new ImportError('option', `${option} is ${quoted(wanted)}, but the columns are ${listed(names)}.`);
}

function bestMatches(keys: string[], choices: RegExp[]): number[] {
  const best = choices.find((pattern) => keys.some((key) => pattern.test(key)));
  return keys.flatMap((key, at) => (best?.test(key) ? [at] : []));
}
