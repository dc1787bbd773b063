import { quoted } from '../errors.js';
import { readDate } from '../fields/date-spellings.js';
import type { FileContext } from '../types.js';
import { bestOf, type Column, kindOf, shareOf } from './column.js';
import { anyWord } from './names.js';
import { isAnswer } from './text.js';

const TIME = anyWord('*date* *time* *stamp epoch utc at when');
const POSTED = anyWord('creat* publi* post* submi* record* sent written review comment');
const LATER = anyWord(
  'updat* edit* modif* added index* experience stay* visit* order* purchase* clos* resol*',
);
const NOT_OF_POST = anyWord(
  'user author account join* birth* dob release* crawl* scrap* fetch* retriev* seen export* version',
);
const NUMBERING = anyWord('*id *ids no nr number count phone zip');
const [EARLIEST, YEAR_MS] = [Date.UTC(1995, 0), 365 * 86_400_000];

/** The column with the standard name if it holds dates; else the column of dates that most likely says when a post was written. */
export function chooseDate(
  columns: Column[],
  standard: Column | undefined,
  context: FileContext,
): Column | undefined {
  // Telegram's `date` is on the exporter's clock, whose zone it does not name.
  const exact = standard && columns.find(({ name }) => name === `${standard.name}_unixtime`);
  if (exact || standard?.values.some((value) => readDate(value, false))) return exact ?? standard;

  const found = bestOf(columns, (column) => scoreAsDate(column, context));
  const example = standard?.values[0];
  if (found || example === undefined) return found ?? standard;
  // Values with a year or three numbers are dates that we cannot read. Keeping the column gets them reported.
  if (shareOf(standard!, (value) => /\d{4}|\d\D+\d+\D+\d/.test(value)) >= 0.5) return standard;
  context.warnings.add(
    `The column ${quoted(standard!.name)} does not say on which day a post was written, only ${quoted(example)} and the like.`,
  );
  return undefined;
}

/** The time of day in the column after a date that has none. */
export function chooseClock(columns: Column[], date: Column): Column | undefined {
  const next = columns[date.at + 1];
  return next && shareOf(next, (value) => /^\d\d?:\d\d(:\d\d)?\s?([ap]m)?$/i.test(value)) >= 0.8
    ? next
    : undefined;
}

function scoreAsDate(column: Column, { format, date1904 }: FileContext): number {
  const { words, values, cells } = column;
  if (values.length === 0 || NOT_OF_POST.test(words) || (isAnswer(words) && !/^response/.test(words)))
    return 0;
  const isNamed = TIME.test(words) || (POSTED.test(words) && !NUMBERING.test(words));

  function isDate(value: string): boolean {
    // Any five-digit number would be a valid spreadsheet date, so it needs other evidence.
    const isSerial = /^\d{5}([.,]|$)/.test(value);
    const isNumber = kindOf(value) === 'number';
    if (isNumber && !isNamed && (NUMBERING.test(words) || (isSerial && format !== 'xlsx'))) return false;
    const written = readDate(value, date1904);
    const time = written?.dayFirst ?? written?.monthFirst ?? NaN;
    return isNumber ? time > EARLIEST && time < Date.now() + YEAR_MS : !Number.isNaN(time);
  }
  if (shareOf(column, isDate) < (isNamed ? 0.6 : 0.75)) return 0;

  const first = readDate(values.find(isDate)!, date1904)!;
  const isExact = !first.wholeDay || kindOf(values[0]!) === 'number';
  const rank =
    (POSTED.test(words) ? 2 : 1) *
    (LATER.test(words) ? 0.2 : 1) *
    (isExact ? 1.2 : first.wholeMonth ? 0.3 : 1);
  return (rank * values.length) / cells.length;
}
