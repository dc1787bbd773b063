import { FIRST_TIME, LAST_TIME } from '@undertone/core';
import { ImportError, quoted } from '../errors.js';
import type { Draft, FileContext } from '../types.js';
import { readDate } from './date-spellings.js';
import { timeOfId } from './x-post.js';
import { YearOrder } from './year-order.js';
import { offsetOf, SEVERAL_ZONES, type ToUtc, zoneNamed } from './zones.js';

const YEAR_LAST = /(?<![\d:/.-])\d\d?[\s/.-]+\d\d?[\s/.-]+\d\d/;

type Example = Pick<Draft, 'row' | 'date'>;

/** Reads the dates of one file. The file's other dates decide whether 3/4/21 is in March or April. */
export class Dates {
  private eitherWay: Example | undefined;
  private onlyDayFirst: Example | undefined;
  private onlyMonthFirst: Example | undefined;
  private allDotted = true;
  private readonly years = new YearOrder();
  private readonly namedZones = new Map<string, ToUtc>();

  constructor(
    private readonly context: FileContext,
    private readonly zone: ToUtc | undefined,
  ) {}

  /** True while some row seen so far cannot be dated yet. */
  get undecided(): boolean {
    if (this.years.undecided) return true;
    return this.eitherWay !== undefined && this.onlyDayFirst === undefined && !this.onlyMonthFirst;
  }

  observe({ row, date }: Draft): void {
    if (date === undefined || this.context.options.dayFirst !== undefined || !YEAR_LAST.test(date)) return;
    const written = readDate(date, false);
    if (written === undefined) return;
    this.years.observe(row, date, written);
    if (written.dayFirst === written.monthFirst) return;
    if (written.monthFirst === undefined) this.onlyDayFirst ??= { row, date };
    else if (written.dayFirst === undefined) this.onlyMonthFirst ??= { row, date };
    else {
      this.eitherWay ??= { row, date };
      this.allDotted &&= /^\d\d?\. ?\d\d?\./.test(date);
    }
    if (this.eitherWay && this.onlyDayFirst && this.onlyMonthFirst) {
      throw ambiguous(
        `${shown(this.onlyDayFirst)} has the day first and ${shown(this.onlyMonthFirst)} the month, so ` +
          `${shown(this.eitherWay)} could be either.`,
      );
    }
  }

  /** Call at the end of the file, when no more dates can come. */
  decide(): void {
    this.years.decide(this.context.warnings);
    if (!this.undecided) return;
    const example = shown(this.eitherWay!);
    if (!this.allDotted) throw ambiguous(`${example} could be either, and no other date shows which.`);
    this.onlyDayFirst = this.eitherWay;
    this.context.warnings.add(
      `Dates with dots, such as ${example}, were read day first. If they are not, set dayFirst=false.`,
    );
  }

  /** Milliseconds since 1970, undefined if the row has no date, or what is wrong with it. */
  timeOf(draft: Draft): number | string | undefined {
    const { date } = draft;
    if (date === undefined) return undefined;
    const written = readDate(date, this.context.date1904);
    if (written === undefined) {
      // The post is kept undated if the date column was only a guess, or the date is like "3 weeks ago".
      return this.context.guessedDates || date.endsWith(' ago')
        ? undefined
        : `${quoted(date)} cannot be read as a date`;
    }
    if (written.wholeMonth)
      this.context.warnings.add('Dates that name only a month were set to its first day.');

    const { dayFirst } = this.context.options;
    const [first, second] = this.onlyDayFirst
      ? [written.dayFirst, written.monthFirst]
      : [written.monthFirst, written.dayFirst];
    const clockTime =
      dayFirst === undefined ? (first ?? second) : written[dayFirst ? 'dayFirst' : 'monthFirst'];
    if (clockTime === undefined) return `${quoted(date)} is no date with dayFirst=${dayFirst}`;

    const time = this.inUtc(clockTime, written.zone, draft);
    if (time === undefined) return `${quoted(date)} has an unknown time zone; name it with timezone`;
    return time >= FIRST_TIME && time <= LAST_TIME ? time : `${quoted(date)} is out of range`;
  }

  isWholeDay(date: string | undefined): boolean {
    return date !== undefined && readDate(date, this.context.date1904)?.wholeDay === true;
  }

  private inUtc(clockTime: number, zone: string | undefined, draft: Draft): number | undefined {
    if (zone === undefined) return this.zone?.(clockTime) ?? clockTime;
    if (zone.includes('/')) return (this.zoneNamed(zone.toLowerCase()) ?? this.zone)?.(clockTime);
    const offset = offsetOf(zone);
    if (offset !== undefined) return clockTime - offset;
    if (/\d/.test(zone)) return undefined;
    if (this.zone) return this.zone(clockTime);

    // An X id contains the post's time, which gives the zone to the quarter hour.
    const gap = clockTime - (timeOfId(draft.fromX ? draft.id : undefined) ?? Infinity);
    if (Math.abs(gap) <= 15 * 3_600_000) return clockTime - Math.round(gap / 900_000) * 900_000;
    if (!SEVERAL_ZONES.test(zone)) return undefined;
    throw new ImportError(
      'ambiguous',
      `The time zone in ${shown(draft)} is used in several parts of the world. ` +
        'Name it with timezone, such as timezone=America/Chicago or timezone=Asia/Kolkata.',
    );
  }

  private zoneNamed(name: string): ToUtc | undefined {
    const zone = this.namedZones.get(name) ?? zoneNamed(name);
    if (zone) this.namedZones.set(name, zone);
    return zone;
  }
}

function shown({ row, date = '' }: Example): string {
  return `${quoted(date)} (row ${row})`;
}

function ambiguous(cause: string): ImportError {
  return new ImportError(
    'ambiguous',
    `Does the day or the month come first? ${cause} Set dayFirst=true or dayFirst=false.`,
  );
}
