import { COLUMN_ROLES, type ColumnRole } from '@undertone/contract';
import { quoted } from '../errors.js';
import { isHtml } from '../fields/clean-text.js';
import type { FileContext } from '../types.js';
import type { Column } from './column.js';
import { chooseClock, chooseDate } from './date.js';
import { chooseAuthor, chooseLanguage, chooseLikes, chooseRating, chooseUrl } from './details.js';
import { chooseId, chooseNetworkId, isSharedId } from './id.js';
import { knownFormat } from './known-formats.js';
import { columnNamed, noSuchColumn, standardColumn, standardId, standardTexts } from './names.js';
import { chooseText, REPLY } from './text.js';

export type Part = ColumnRole | 'clock' | 'hashedAuthor';
export const PARTS: Part[] = [...COLUMN_ROLES, 'clock', 'hashedAuthor'];

/** Where each part of a post lies, as a position among the column names; -1 where there is none. */
export type Positions = Record<Part, number>;

type Choice = Partial<Record<Part, Column | undefined>>;

const MOST_COLUMNS_LISTED = 500;

/**
 * Chooses the columns by what the first rows hold, with names as a hint, and notes them for the report.
 *
 * If a file's text and date have standard names, its posts' ids are hashed from standard columns only. An
 * author or id column found by its content is not hashed, or importing an old file again would double its
 * posts.
 */
export function chooseColumns(columns: Column[], context: FileContext): Positions {
  context.availableColumns = columns.slice(0, MOST_COLUMNS_LISTED).map(labelOf);
  const given = givenColumns(columns, context);
  const { text, title } = 'text' in given ? given : chooseText(unused(columns, given), context.warnings);
  const choice = text ? chooseDetails(columns, { text, title, ...given }, context) : {};

  context.columns ??= Object.fromEntries(
    COLUMN_ROLES.flatMap((role) => (choice[role] ? [[role, labelOf(choice[role])]] : [])),
  );
  context.html = [choice.text, choice.title].some((column) => column && isHtml(column.values));
  return Object.fromEntries(PARTS.map((part) => [part, choice[part]?.at ?? -1])) as Positions;
}

/** The columns that the options or a known format name. A part that must have none is set to undefined. */
function givenColumns(columns: Column[], { options }: FileContext): Choice {
  const names = columns.map(({ name }) => name);
  const given: Choice = {};
  for (const [role, at] of knownFormat(columns.map(({ plainName }) => plainName))?.columns ?? [])
    given[role] = columns[at];
  for (const role of COLUMN_ROLES) {
    const wanted = options[`${role}Column`];
    if (wanted === undefined) continue;
    given[role] = columns[columnNamed(names, wanted)];
    // A missing text column is left for the format's reader to report.
    if (!given[role] && wanted !== 'none' && role !== 'text')
      throw noSuchColumn(`${role}Column`, wanted, names);
  }
  return given;
}

function chooseDetails(columns: Column[], given: Choice, context: FileContext): Choice {
  const choice = { ...given };
  const text = choice.text!;
  const names = columns.map(({ plainName }) => plainName);
  const standard = (role: Parameters<typeof standardColumn>[1]): Column | undefined =>
    columns[standardColumn(names, role)];
  function fill(part: Part, choose: (free: Column[]) => Column | undefined): void {
    if (!(part in choice)) choice[part] = choose(unused(columns, choice));
  }

  const isOfReply = REPLY.test(standard('date')?.words ?? '') && !REPLY.test(text.words);
  fill('date', (free) => chooseDate(free, isOfReply ? undefined : standard('date'), context));
  const hasStandardDate = 'date' in given || choice.date === standard('date');
  context.guessedDates = !hasStandardDate;
  const clock = standard('clock') === choice.date ? undefined : standard('clock');
  fill(
    'clock',
    () => clock ?? (hasStandardDate || !choice.date ? undefined : chooseClock(columns, choice.date)),
  );

  const namedId = columns[standardId(names, text.name)];
  const otherId = chooseId(unused(columns, choice), text);
  const isShared =
    namedId !== undefined && !('id' in given) && isSharedId(namedId, text, otherId !== undefined);
  const hasStandardText =
    context.options.textColumn !== undefined || standardTexts(names).join() === String(text.at);
  const isStandard = hasStandardText && hasStandardDate && !isShared;
  fill(
    'id',
    (free) =>
      chooseNetworkId(free, text) ?? (isShared ? otherId : (namedId ?? (isStandard ? undefined : otherId))),
  );
  if (isShared && !choice.id) {
    context.warnings.add(
      `Rows with different texts share their ${quoted(namedId.name)}, so it was not taken for the id. ` +
        'If they are versions of one post, name it with idColumn.',
    );
  }

  const author = chooseAuthor(unused(columns, { ...choice, author: undefined }), standard('author'));
  fill('author', () => author);
  fill('hashedAuthor', () =>
    isStandard || (choice.id && choice.id === namedId) ? standard('author') : author,
  );
  fill('url', () =>
    chooseUrl(
      columns.filter((column) => column !== text),
      standard('url'),
    ),
  );
  fill('language', (free) => chooseLanguage(free, standard('language')));
  fill('rating', chooseRating);
  fill('likes', chooseLikes);
  return choice;
}

function unused(columns: Column[], choice: Choice): Column[] {
  const used = new Set(Object.values(choice));
  return columns.filter((column) => !used.has(column));
}

/** The name by which an option can refer to the column. */
function labelOf({ name, at }: Column): string {
  return name === '' || name.length > 500 ? String(at + 1) : name;
}
