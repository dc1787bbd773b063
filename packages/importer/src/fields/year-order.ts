import { ImportError, quoted } from '../errors.js';
import { readDate, type WrittenDate } from './date-spellings.js';

const SHORT_DATE = /(?<![\d:/.-])\d\d?([/.-]) ?\d\d?\1 ?\d\d(?![\d:])/;
const YEAR_MS = 365 * 86_400_000;
const REMEDY = 'If it comes first, write it with four digits.';

/** Checks that a file's short dates have the year last: 24-03-01 is read as 2001, but could mean 2024. */
export class YearOrder {
  private eitherWay: { example: string; dashed: boolean } | undefined;
  private shownLast = false;
  /** Posts can be scheduled, but not years ahead. */
  private readonly latest = Date.now() + YEAR_MS;

  /** With slashes or dots the year is usually last. With dashes there is no custom to go by. */
  get undecided(): boolean {
    return !this.shownLast && this.eitherWay?.dashed === true;
  }

  observe(row: number, date: string, yearLast: WrittenDate): void {
    const separator = this.shownLast ? undefined : SHORT_DATE.exec(date)?.[1];
    if (separator === undefined) return;
    if (this.isLikely(readDate(date.replace(SHORT_DATE, '20$&'), false))) {
      this.eitherWay ??= { example: `${quoted(date)} (row ${row})`, dashed: separator === '-' };
    } else this.shownLast = this.isLikely(yearLast);
  }

  /** Call at the end of the file, when no more dates can come. */
  decide(warnings: Set<string>): void {
    if (this.shownLast || this.eitherWay === undefined) return;
    const { example, dashed } = this.eitherWay;
    if (dashed) {
      throw new ImportError(
        'ambiguous',
        `Does the year come first or last? ${example} could be either, and no other date shows which. ` +
          `${REMEDY} If last, set dayFirst=true or dayFirst=false.`,
      );
    }
    warnings.add(`Dates such as ${example} were read with the year last. ${REMEDY}`);
  }

  private isLikely(date: WrittenDate | undefined): boolean {
    return (date?.dayFirst ?? date?.monthFirst ?? Infinity) <= this.latest;
  }
}
