import { ImportError, listed, quoted } from '../errors.js';
import { hasMarkup } from '../fields/clean-text.js';
import { bestOf, type Column, countWords, distinctShare, isSentence, kindOf, shareOf } from './column.js';
import { anyWord, isTextName, standardTexts } from './names.js';

/** Words for what a post is about or belongs to. `product_title` and `user_description` are not the post's own. */
export const CONTEXT = anyWord(
  'user author account profile product item app video channel page hotel company business movie film book job ' +
    'place link thread story parent root quote* retweet* embed media opening preview question prompt',
);
export const REPLY = anyWord(
  '*reply* replie* developer owner seller merchant management antwort respuesta reponse resposta risposta ' +
    'balasan ответ* *回复* *返信* *답변*',
);
// In a survey this is the text; beside a review, it is the company's answer.
const RESPONSE = anyWord('response answer');
const TEXT = anyWord('text body content comment* review* message feedback sentence remarks');
const OWN_KIND = /(review|comment|feedback|message|tweet)s?( text)?$/;
const NOT_OPINION = anyWord('name bio address location tags keywords categor* features specs agent');
const DERIVED = anyWord('clean* *processed translat* token* lemma* stem*');
const TITLE = anyWord(
  'title headline subject summary titel uberschrift titulo titolo titre judul baslık заголовок *标题* *標題* *タイトル* *제목*',
);
const EXCERPT = /(sentence|snippet|excerpt)$/;

interface Candidate {
  column: Column;
  /** How much different prose it holds, times what its name says for or against it. */
  score: number;
}

/** Chooses the column of sentences, and the title that goes with it. Throws if two are as likely. */
export function chooseText(columns: Column[], warnings: Set<string>): { text?: Column; title?: Column } {
  const wordy = columns.filter(holdsWords);
  const titles = wordy.filter(({ words, plainName }) => TITLE.test(words) && !isTextName(plainName));
  const named = bestOf(
    titles.filter((column) => !CONTEXT.test(column.words) && isOwnTitle(column)),
    ({ words }) => (words.endsWith('summary') ? 1 : 2),
  );
  const title = named ?? wordy.find((column) => isUnnamedTitle(column, columns[column.at + 1]));
  const others = wordy.filter(
    (column) => column !== title && (!titles.includes(column) || column.words === 'summary'),
  );
  const text = chooseBody(others, title, warnings) ?? emptyTextColumn(columns);
  if (text === undefined) return { text: title && shareOf(title, isSentence) >= 0.3 ? title : undefined };

  const together = text.values.length === 0 || title?.cells.some((cell, row) => cell && text.cells[row]);
  return { text, title: together && !EXCERPT.test(text.words) ? title : undefined };
}

function chooseBody(columns: Column[], title: Column | undefined, warnings: Set<string>): Column | undefined {
  const hasNamedPost = columns.some(
    ({ words }) => TEXT.test(words) && !isAnswer(words) && !CONTEXT.test(words),
  );
  const floor = title ? proseIn(title) / 2 : 0;
  const ranked = columns
    .map((column) => ({ column, score: proseIn(column) * weightOfName(column, hasNamedPost) }))
    .filter(
      ({ column, score }) =>
        isTextName(column.plainName) || (score > floor && shareOf(column, isSentence) >= 0.3),
    )
    .sort((one, other) => other.score - one.score);

  const names = ranked.map(({ column }) => (isAnswer(column.words) ? '' : column.plainName));
  const named = standardTexts(names, { sure: true }).map((at) => ranked[at]!);
  const trusted = named.length > 0 && !isOutweighed(named[0]!, ranked);
  const [best, ...rest] = trusted ? named : ranked.filter((one) => one !== named[0]);
  if (best === undefined) return undefined;

  // YouTube, for one, gives each text twice: as HTML and as it was typed.
  const copies = rest.filter(({ column }) => saysTheSame(column, best.column));
  const rivals = rest.filter((other) => !copies.includes(other) && other.score >= best.score * 0.4);
  const asLikely = rivals.filter(({ score }) => score >= best.score * 0.8);
  if (asLikely.length > 0) {
    const both = [best, ...asLikely].map(({ column }) => column).sort((one, other) => one.at - other.at);
    throw new ImportError(
      'ambiguous',
      `More than one column could hold the text: ${listed(both.map(({ name }) => name))}. Name one with textColumn.`,
    );
  }
  if (rivals.length > 0) {
    warnings.add(
      `The text is from ${quoted(best.column.name)}, but ${listed(rivals.map(({ column }) => column.name))} ` +
        'also holds sentences. To take that instead, name it with textColumn.',
    );
  }
  const plain = copies.find(
    ({ column, score }) => score >= best.score * 0.8 && !column.values.some(hasMarkup),
  );
  return plain && best.column.values.some(hasMarkup) ? plain.column : best.column;
}

/**
 * Whether the titles are the posts' own. The title of a place or a thread repeats over many rows. A post's
 * own title is mostly unique, or else a stock phrase such as "Must buy!", which varies between rows and is
 * not written like a name.
 */
function isOwnTitle(column: Column): boolean {
  const { values } = column;
  const counts = new Map<string, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  const single = [...counts.values()].filter((count) => count === 1).length;
  if (single > counts.size * 0.7 && counts.size > values.length / 5) return true;
  const changes = values.filter((value, row) => value !== values[row - 1]).length;
  return changes > values.length * 0.7 && shareOf(column, (value) => /(!| \p{Ll}+)$/u.test(value)) >= 0.25;
}

/** Without a header, a title is a short phrase of the post's own, just before a much longer text. */
function isUnnamedTitle(column: Column, next: Column | undefined): boolean {
  if (next === undefined || !/^\d+$/.test(column.name) || shareOf(column, isSentence) < 0.3) return false;
  // In a script without spaces, a nickname looks like a phrase.
  if (shareOf(column, (value) => value.includes(' ')) < 0.5) return false;
  const length = meanLength(column);
  return (
    length <= 80 && meanLength(next) >= length * 3 && shareOf(next, isSentence) >= 0.8 && isOwnTitle(column)
  );
}

function meanLength({ values }: Column): number {
  return values.reduce((sum, value) => sum + value.length, 0) / Math.max(1, values.length);
}

/** A column of numbers, dates or lists is never the text. */
export function holdsWords(column: Column): boolean {
  const named = isTextName(column.name) && /text$/.test(column.words);
  return shareOf(column, (value) => kindOf(value) === 'words' || (named && kindOf(value) === 'link')) >= 0.3;
}

/** A column called `feedback` may hold only labels, and `post` the same post above each of its comments. */
function isOutweighed({ column }: Candidate, ranked: Candidate[]): boolean {
  if (distinctShare(column) > 0.5 && column.values.some((value) => /\s|\P{ASCII}/u.test(value))) return false;
  const rival = ranked.find((other) => other.column !== column)?.column;
  if (rival === undefined || weightOfName(rival, true) < 1) return false;
  return shareOf(rival, isSentence) >= 0.3 && proseIn(rival) >= 2 * proseIn(column);
}

/** Each value counts once, so a product's description that stands beside all its reviews counts for little. */
function proseIn({ values, cells }: Column): number {
  let sum = 0;
  for (const value of new Set(values)) sum += Math.max(0.25, Math.log2(countWords(value)));
  return sum / Math.max(1, cells.length);
}

function weightOfName({ name, words }: Column, hasNamedPost: boolean): number {
  if (REPLY.test(words)) return 0.1;
  if (RESPONSE.test(words)) return hasNamedPost ? 0.1 : 1.5;
  const isOwn = OWN_KIND.test(words) && !/parent|quot/.test(words);
  const isBeside = !isOwn && (CONTEXT.test(words) || NOT_OPINION.test(words));
  return (
    (isTextName(name) || TEXT.test(words) ? 3 : 1) * (isBeside ? 0.2 : 1) * (DERIVED.test(words) ? 0.5 : 1)
  );
}

export function isAnswer(words: string): boolean {
  return REPLY.test(words) || RESPONSE.test(words);
}

function saysTheSame(one: Column, other: Column): boolean {
  const start = (cell = ''): string =>
    cell
      .slice(0, 200)
      .replace(/<[^>]*>|&#?\w+;|\P{L}/gu, '')
      .slice(0, 15);
  const filled = one.cells.flatMap((cell, row) => (cell === '' ? [] : row)).slice(0, 100);
  return filled.filter((row) => start(one.cells[row]) === start(other.cells[row])).length > filled.length / 2;
}

/** An empty column with a text's name. Later rows may fill it, and if none does, the report can name it. */
function emptyTextColumn(columns: Column[]): Column | undefined {
  const empty = columns.filter(({ values, words }) => values.length === 0 && !REPLY.test(words));
  return empty[standardTexts(empty.map(({ plainName }) => plainName))[0] ?? -1];
}
