import { RowBuffer } from './row-buffer.js';
import { ImportError, notPosts, quoted, tooManyTopics } from './errors.js';
import type { Dates } from './fields/dates.js';
import { digest, type Ids, looksRounded } from './fields/ids.js';
import { mayBeHeading } from './formats/heading.js';
import { MAX_TOPICS } from './limits.js';
import type { Draft, RowError, FileContext, Row, Rows } from './types.js';

const FIRST_ROWS = 5000;

/**
 * Passes rows on once it is clear how to read them. The first rows are held back, so that a file with a fault
 * throughout is refused whole. All rows are held back while a date could still be read two ways.
 */
export async function* checkedRows(file: Rows, dates: Dates, ids: Ids, context: FileContext): Rows {
  const buffer = new RowBuffer();
  let check: FirstRowsCheck | undefined = new FirstRowsCheck(dates, context);
  try {
    for await (const rows of file) {
      if (rows.length === 0) continue;
      for (const row of rows) {
        if (!('message' in row)) {
          dates.observe(row);
          ids.observe(row);
          context.countsRetweets ||= row.retweet === 'count';
        }
        check?.observe(row);
      }
      if (check && check.rows >= FIRST_ROWS) {
        check.finish();
        check = undefined;
      }
      if (check || dates.undecided) {
        await buffer.add(rows);
        continue;
      }
      if (!buffer.isEmpty) yield* buffer.drain();
      yield rows;
    }
    check?.finish();
    dates.decide();
    yield* buffer.drain();
  } finally {
    await buffer.close();
  }
}

/** What the first rows say about the file as a whole. */
class FirstRowsCheck {
  rows = 0;
  private hasPosts = false;
  private firstProblem: RowError | undefined;
  private hasReadableDate = false;
  private unreadableDates = 0;
  private firstDateProblem: string | undefined;
  private readonly textById = new Map<string, string>();
  private repeated: string | undefined;
  private readonly rowByContent = new Map<string, number>();
  private twins: string | undefined;
  private readonly topics = new Set<string>();

  constructor(
    private readonly dates: Dates,
    private readonly context: FileContext,
  ) {}

  observe(row: Row): void {
    this.rows++;
    if ('message' in row) {
      this.firstProblem ??= row;
      return;
    }
    if (this.rows === 1) this.observeFirst(row);
    this.hasPosts = true;
    this.observeTopic(row);
    this.observeId(row);
    this.observeContent(row);
    // This also throws for a time zone that needs an option, while nothing is published yet.
    const time = this.dates.timeOf(row);
    if (typeof time === 'number') this.hasReadableDate = true;
    else if (time !== undefined) {
      this.unreadableDates++;
      this.firstDateProblem ??= `in row ${row.row}, ${time}`;
    }
  }

  finish(): void {
    if (!this.hasPosts && this.firstProblem) {
      const { row, message } = this.firstProblem;
      const advice = message.startsWith('has no text')
        ? ' If one holds the posts, name it with textColumn.'
        : '';
      throw notPosts(`No row could be read: row ${row} ${message}.${advice}`);
    }
    if (!this.hasReadableDate && this.unreadableDates > this.rows / 2) {
      throw new ImportError(
        'ambiguous',
        `No date could be read: ${this.firstDateProblem}. Name another column with dateColumn, ` +
          'or set dateColumn=none to date the posts at the time of the import.',
      );
    }
    if (this.repeated) {
      this.context.warnings.add(
        `The id ${this.repeated} comes again with another text. Rows with one id are one post, and the ` +
          'last text wins. If they are different posts, set idColumn=none.',
      );
    }
    if (this.twins) {
      this.context.warnings.add(
        `Rows with no id and the same author, time and text, such as ${this.twins}, are one post. ` +
          'If they are different posts, add an id column.',
      );
    }
  }

  private observeFirst({ row, text }: Draft): void {
    const { format, warnings } = this.context;
    const headerless = format === 'text' || (row === 1 && ['csv', 'xlsx'].includes(format));
    if (!headerless || !mayBeHeading(text)) return;
    warnings.add(
      `The first row, ${quoted(text)}, was taken for a post. If it is a heading, import ` +
        'the file again with the heading as textColumn, and replace=true.',
    );
  }

  private observeTopic({ topic }: Draft): void {
    if (topic !== undefined && this.topics.add(topic).size > MAX_TOPICS) throw tooManyTopics();
  }

  private observeContent({ id, author, date, text, row }: Draft): void {
    if (id || (!author && date === undefined) || !/\S/.test(text)) return;
    if (!author && this.dates.isWholeDay(date)) return;
    const key = digest(16, author, date, text.trim());
    const earlier = this.rowByContent.get(key);
    if (earlier === undefined) this.rowByContent.set(key, row);
    else this.twins ??= `rows ${earlier} and ${row}`;
  }

  private observeId({ id, text, row, network, exported }: Draft): void {
    // Ids that look rounded never merge posts.
    if (!id || network || exported || looksRounded(id)) return;
    const [key, own] = [digest(16, id), digest(16, text)];
    if ((this.textById.get(key) ?? own) !== own) this.repeated ??= `${quoted(id)} (row ${row})`;
    this.textById.set(key, own);
  }
}
