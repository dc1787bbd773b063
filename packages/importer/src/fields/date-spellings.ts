import { monthNamed } from './month-names.js';

const DAY_MS = 86_400_000;

/** A date as written. Times are milliseconds since 1970 on the writer's clock, before any zone is applied. */
export interface WrittenDate {
  /** The time when the day is read first, and when the month is. They differ only for the likes of 3/4/21. */
  dayFirst: number | undefined;
  monthFirst: number | undefined;
  /** An offset, an abbreviation, or a name such as America/New_York. */
  zone: string | undefined;
  /** The date has no time of day, or its time is midnight. */
  wholeDay: boolean;
  /** The date names only a month, and the times are that month's start. */
  wholeMonth?: boolean;
}

const ISO = /^(\d{4})-(\d\d)-(\d\d)[T ](\d\d):(\d\d):(\d\d)(\.\d+)? ?(Z|[+-]\d\d:?\d\d)?$/;
const CLOCK =
  /(?:^|[\sT,_])(\d\d?):(\d\d)(?::(\d\d)([.,]\d+)?)?\s*(?:([ap])\.?m\b\.?)?\s*(?:(?:GMT|UTC)?\s?([+-]\d\d?(?::?\d\d)?)(?![\d/.-])(?: [A-Z]{3,5}\b)?|\b(?!(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|uhr))([A-Z]{2,5})\b|(Z)\b)?/i;
const ZONE_NAME = /\s*[\s[(]([A-Z]+(?:\/[A-Z][\w+-]*){1,2})[\])]?$/i;
const WHOLE_HOUR = /(?<=^|[\sT,_])\d\d?(?=\s*[ap]\.?m\b)/i;
// Japanese, Chinese and Korean put their words for a.m. and p.m. before the time.
const HALF_DAY_FIRST = /(午[前後]|[上下]午|오[전후])\s*([\d:]+)/;
// A time written with dots. The last such group is taken, since a dotted date before it looks the same.
const DOTTED_CLOCK = /^(?:(.*)[\sT,_-])?(\d\d?)\.(\d\d)(?:\.(\d\d)(?!\d)|(?!\.?\d))/;
const FILLER =
  /\(.*\)|\[.*\]|\b(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?|at|of|uhr)(?![a-z])|(?<=\d)(?:st|nd|rd|th|er)\b|[,·]|\s-\s/gi;
const MONTH_ONLY = /^((?:19|20)\d\d)-(\d\d?)$|^(\p{L}{3,})\.?,? (?:de )?(\d{4})$/u;
const DAY_MONTH_YEAR =
  /(?<!\d)(?<day>\d\d?)(?:\.|º|er|st|nd|rd|th)? (?:de )?(?<month>tháng \d\d?|[\p{L}\p{M}]{3,})\.?,? (?:del? )?(?<year>\d{4})(?!\d)/u;
const LABELLED_DAY =
  /^(?:\p{L}\D{0,20}\s)?(\d{1,4}[/.-]\d\d?[/.-]\d{2,4}(?!\S)|\d{4}年\d\d?月\d\d?日)\D{0,20}$/u;
const MONTH_DAY_YEAR =
  /(?<!\p{L})(?<month>\p{L}{3,})\.? (?<day>\d\d?)(?:st|nd|rd|th)?,? (?<year>\d{4})(?!\d)/u;

/** Returns undefined for anything that is not a real date, such as February 30. */
export function readDate(value: string, date1904: boolean): WrittenDate | undefined {
  const iso = ISO.exec(value);
  if (iso) {
    const [, year, month, day, hours, minutes, seconds, fraction, zone] = iso;
    const start = dayStart(Number(year), Number(month), Number(day));
    return written([start, start], timeOfDay(Number(hours), minutes, seconds, fraction), zone);
  }
  if (value.length > 100) return undefined;

  const plain = value.normalize('NFKC');
  const unixMs = unixTime(plain);
  if (unixMs !== undefined) return written([unixMs, unixMs], 0, 'Z');

  const [, year, month, monthBefore = month, yearAfter = year] = MONTH_ONLY.exec(plain) ?? [];
  if (monthBefore !== undefined) {
    const start = written(both(dayStart(Number(yearAfter), monthOf(monthBefore), 1)), 0);
    return start && { ...start, wholeMonth: true };
  }

  const named = ZONE_NAME.exec(plain);
  const spelling = plain
    .slice(0, named?.index)
    .replace(/^(\d{8})T?(\d\d)(\d\d)(\d\d)(?!\d)/, '$1 $2:$3:$4')
    .replace(/^\d\d年/, '20$&')
    .replace(HALF_DAY_FIRST, ' $2 $1')
    .replace(/午前|上午|오전/, 'am')
    .replace(/午後|下午|오후/, 'pm')
    .replace(/(?<=\d\s?[ap]\.) (?=m\.)/, '')
    .replace(WHOLE_HOUR, '$&:00');
  const date = readSpelling(spelling, date1904) ?? readSpelling(withColons(spelling), date1904);
  // An offset wins over a zone's name, which wins over an abbreviation.
  return date && named && !/\d|^(Z|UTC|GMT)$/i.test(date.zone ?? '') ? { ...date, zone: named[1] } : date;
}

function withColons(spelling: string): string {
  const [whole, before = '', hours, minutes, seconds = '00'] = DOTTED_CLOCK.exec(spelling) ?? [];
  return whole ? `${before} ${hours}:${minutes}:${seconds}${spelling.slice(whole.length)}` : spelling;
}

function readSpelling(spelling: string, date1904: boolean): WrittenDate | undefined {
  const clock = CLOCK.exec(spelling);
  if (!clock) return written(daysOf(spelling, date1904), 0, undefined);
  const [whole, hours, minutes, seconds, fraction, half, offset, name, z] = clock;
  if (half && Number(hours) > 12) return undefined;
  const hour = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hours);
  const days = daysOf(spelling.replace(whole, ' '), date1904);
  return written(days, timeOfDay(hour, minutes, seconds, fraction), offset ?? name ?? z);
}

type BothOrders = [dayFirst: number | undefined, monthFirst: number | undefined];

function written([one, other]: BothOrders, time: number | undefined, zone?: string): WrittenDate | undefined {
  if (time === undefined || (one === undefined && other === undefined)) return undefined;
  const at = (day: number | undefined): number | undefined => (day === undefined ? undefined : day + time);
  const wholeDay = at(one ?? other)! % DAY_MS === 0;
  return { dayFirst: at(one), monthFirst: at(other), zone, wholeDay };
}

/** Seconds, milliseconds, microseconds or nanoseconds since 1970, told apart by their number of digits. */
function unixTime(value: string): number | undefined {
  const digits = /^(\d{9,10}|\d{12,13}|\d{16}|\d{19})(?:\.\d+)?$/.exec(value)?.[1]?.length;
  if (digits === undefined) return undefined;
  return Math.round(Number(value) * (digits <= 10 ? 1000 : 10 ** (13 - Math.max(digits, 13))));
}

function daysOf(spelling: string, date1904: boolean): BothOrders {
  const text = spelling.trim();
  if (/^[2-7]\d{4}([.,]\d+)?$/.test(text)) {
    const days = Number(text.replace(',', '.')) - (date1904 ? 24_107 : 25_569);
    return both(Math.round(days * 86_400) * 1000);
  }

  const parts = text
    .replace(/^(\d{4})(\d\d)(\d\d)$/, '$1 $2 $3')
    .replace(FILLER, ' ')
    .split(/[\s/.年月日년월일-]+/)
    .filter(Boolean);
  if (parts.length !== 3) {
    // "Posted on 14/03/2024", "4/16/2022 Updated review"
    const day = LABELLED_DAY.exec(text)?.[1];
    return day !== undefined && day !== text ? daysOf(day, date1904) : both(dayAmongWords(text));
  }
  const [first, second, third] = parts as [string, string, string];
  if (/^\d{4}$/.test(first)) return both(dayStart(Number(first), monthOf(second), dayOf(third)));

  const year = yearOf(third);
  const dayFirst = dayStart(year, monthOf(second), dayOf(first));
  const monthFirst = dayStart(year, monthOf(first), dayOf(second));
  return /\D/.test(first + second) ? both(dayFirst ?? monthFirst) : [dayFirst, monthFirst];
}

/** Finds the date in "14 de marzo de 2024" and "Reviewed in Canada on March 14, 2024". */
function dayAmongWords(text: string): number | undefined {
  const { day, month, year } = (DAY_MONTH_YEAR.exec(text) ?? MONTH_DAY_YEAR.exec(text))?.groups ?? {};
  // Another number might be a time of day in a spelling that we do not know.
  if (month === undefined || text.match(/\d+/g)!.length > (/\d/.test(month) ? 3 : 2)) return undefined;
  return dayStart(Number(year), monthOf(month.replace(/^\D+ /, '')), Number(day));
}

function both(day: number | undefined): BothOrders {
  return [day, day];
}

function dayOf(part: string): number {
  return /^\d\d?$/.test(part) ? Number(part) : NaN;
}

function monthOf(part: string): number {
  if (part.length < 3) return dayOf(part);
  return monthNamed(part);
}

function yearOf(part: string): number {
  if (/^\d\d$/.test(part)) return Number(part) + (Number(part) < 69 ? 2000 : 1900);
  // Thai spreadsheets count years in the Buddhist era, in which 2567 is 2024.
  if (/^25\d\d$/.test(part)) return Number(part) - 543;
  return /^\d{4}$/.test(part) ? Number(part) : NaN;
}

function dayStart(year: number, month: number, day: number): number | undefined {
  if (!(year >= 1 && month >= 1 && month <= 12 && day >= 1)) return undefined;
  // Date.UTC takes years below 100 for 19xx. The calendar repeats every 400 years, or 146,097 days.
  const start = Date.UTC(year + 400, month - 1, day);
  return day <= 28 || start < Date.UTC(year + 400, month) ? start - 146_097 * DAY_MS : undefined;
}

function timeOfDay(hours: number, minutes = '0', seconds = '0', fraction = '.0'): number | undefined {
  if (hours > 23 || Number(minutes) > 59 || Number(seconds) > 59) return undefined;
  const milliseconds = Number(fraction.slice(1, 4).padEnd(3, '0'));
  return ((hours * 60 + Number(minutes)) * 60 + Number(seconds)) * 1000 + milliseconds;
}
