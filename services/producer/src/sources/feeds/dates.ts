import { parseIsoTime } from '@undertone/core';

const RFC_822 =
  /(\d{1,2})\.?[\s-]+(\p{L}+)\.?[\s-]+(\d{4}|\d\d)(?:,?\s+(\d{1,2}):(\d\d)(?::(\d\d))?\s*(\S*))?/u;

// Hours east of UTC. As in RFC 822, CST means the American zone.
const ZONES: Record<string, number> = {
  EST: -5,
  EDT: -4,
  CST: -6,
  CDT: -5,
  MST: -7,
  MDT: -6,
  PST: -8,
  PDT: -7,
  BST: 1,
  WEST: 1,
  CET: 1,
  MEZ: 1,
  CEST: 2,
  MESZ: 2,
  EET: 2,
  EEST: 3,
  MSK: 3,
  JST: 9,
  KST: 9,
  AEST: 10,
  AEDT: 11,
  NZST: 12,
  NZDT: 13,
};

// Some sites write the month in their own language.
const MONTHS = ['en', 'de', 'fr', 'es', 'it', 'pt', 'nl'].flatMap((locale) => {
  const format = new Intl.DateTimeFormat(locale, { month: 'long', timeZone: 'UTC' });
  return Array.from({ length: 12 }, (_, month) => format.format(Date.UTC(2000, month)).toLowerCase());
});

/** An item's date as an ISO time. Without a known zone it is taken as UTC. Undefined if it cannot be read. */
export function parseFeedDate(value = ''): string | undefined {
  return (parseIsoTime(value.trim()) ?? parseRfc822(value))?.toISOString();
}

function parseRfc822(value: string): Date | null {
  const [, day, name, year, hour = '0', minute = '00', second = '00', zone = ''] =
    RFC_822.exec(value.slice(0, 100)) ?? [];
  const month =
    name && name.length >= 3 ? MONTHS.findIndex((full) => full.startsWith(name.toLowerCase())) : -1;
  if (!day || !year || month < 0) return null;
  const fullYear = year.length === 4 ? year : `${Number(year) < 70 ? 20 : 19}${year}`;
  const [mm, dd, hh] = [(month % 12) + 1, day, hour].map((part) => String(part).padStart(2, '0'));
  const offset = /[+-]\d\d(:?\d\d)?$/.exec(zone)?.[0] ?? '';
  const time = parseIsoTime(`${fullYear}-${mm}-${dd}T${hh}:${minute}:${second}${offset}`);
  return time && new Date(time.getTime() - (ZONES[zone.toUpperCase()] ?? 0) * 3_600_000);
}
