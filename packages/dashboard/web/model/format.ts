import type { SourceList } from '@undertone/contract';

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

const WHOLE = new Intl.NumberFormat('en');
const COMPACT = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });
const LIST = new Intl.ListFormat('en-GB');
const CLOCK = { hour: 'numeric', minute: '2-digit' } as const;
const DATE = { day: 'numeric', month: 'short' } as const;

export const TIME_FORMATS = {
  second: new Intl.DateTimeFormat(undefined, { ...CLOCK, second: '2-digit' }),
  minute: new Intl.DateTimeFormat(undefined, CLOCK),
  day: new Intl.DateTimeFormat(undefined, DATE),
  dayAndMinute: new Intl.DateTimeFormat(undefined, { ...DATE, ...CLOCK }),
  date: new Intl.DateTimeFormat(undefined, { ...DATE, year: 'numeric' }),
  month: new Intl.DateTimeFormat(undefined, { month: 'short', year: 'numeric' }),
  full: new Intl.DateTimeFormat(undefined, { ...DATE, year: 'numeric', ...CLOCK }),
};

export function timeZone(): string {
  const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
  return zone === 'Etc/Unknown' ? 'UTC' : zone;
}

export function whole(count: number): string {
  return WHOLE.format(count);
}

export function compact(count: number): string {
  return COMPACT.format(count);
}

export function counted(count: number, noun: string): string {
  return `${whole(count)} ${noun}${count === 1 ? '' : 's'}`;
}

export function percent(share: number): string {
  return `${Math.round(share * 100)}%`;
}

export function listed(items: string[]): string {
  return LIST.format(items);
}

export function capitalized(word: string): string {
  return word.charAt(0).toUpperCase() + word.slice(1);
}

/** Keeps right-to-left text from reordering the sentence around it. */
export function isolated(text: string): string {
  return /^[ -~]*$/.test(text) ? text : `\u2068${text}\u2069`;
}

export function duration(ms: number): string {
  if (ms < MINUTE) return `${Math.max(0, Math.round(ms / SECOND))} s`;
  if (ms < 2 * HOUR) return `${Math.round(ms / MINUTE)} min`;
  return ms < 2 * DAY ? `${Math.round(ms / HOUR)} h` : `${Math.round(ms / DAY)} days`;
}

/** As short as it can be without leaving the day in doubt. */
export function moment(time: string | number): string {
  const [date, now] = [new Date(time), new Date()];
  if (date.toDateString() === now.toDateString()) return TIME_FORMATS.minute.format(date);
  return TIME_FORMATS[date.getFullYear() === now.getFullYear() ? 'dayAndMinute' : 'full'].format(date);
}

export function period(from: number, to: number): string {
  if (to - from >= DAY - HOUR) return TIME_FORMATS.date.formatRange(from, to - 1);
  if (to - from < MINUTE) return TIME_FORMATS.second.formatRange(from, to);
  const thisYear = new Date(from).getFullYear() === new Date().getFullYear();
  return TIME_FORMATS[thisYear ? 'dayAndMinute' : 'full'].formatRange(from, to);
}

/** Kept here, since sources are named all over the page. */
const SOURCE_LABELS = new Map<string, string>();

export function rememberSourceLabels({ items, available }: SourceList): void {
  for (const { name, label } of available) SOURCE_LABELS.set(name, label);
  for (const { source, name } of items) {
    if (!name) continue;
    const shared = items.some((other) => other.name === name && other.source !== source);
    SOURCE_LABELS.set(source, isolated(shared ? `${name} (${source})` : name));
  }
}

export function sourceLabel(source: string): string {
  return SOURCE_LABELS.get(source) ?? isolated(source);
}

/** A post's link, if it leads to a web page. */
export function safeLink(url: string | null): string | null {
  if (url === null || !URL.canParse(url)) return null;
  const { protocol, href } = new URL(url);
  return protocol === 'https:' || protocol === 'http:' ? href : null;
}
