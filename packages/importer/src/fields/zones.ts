import { DateTime, IANAZone } from 'luxon';
import { ImportError, quoted } from '../errors.js';

const MINUTE_MS = 60_000;
const DAY_MS = 86_400_000;

/** Turns a time on some zone's clock into the real one. */
export type ToUtc = (clockTime: number) => number;

export const SEVERAL_ZONES = /^(CST|IST|AST|ADT|AMT|GST|SST)$/i;

// Hours east of UTC.
const ABBREVIATIONS = new Map(
  Object.entries({
    ...{ Z: 0, UT: 0, UTC: 0, GMT: 0, WET: 0, WEST: 1, BST: 1, CET: 1, CEST: 2, MEZ: 1, MESZ: 2 },
    ...{ EET: 2, EEST: 3, MSK: 3, WAT: 1, CAT: 2, SAST: 2, EAT: 3, PKT: 5, WIB: 7, HKT: 8, SGT: 8 },
    ...{ JST: 9, KST: 9, AWST: 8, ACST: 9.5, ACDT: 10.5, AEST: 10, AEDT: 11, NZST: 12, NZDT: 13 },
    ...{ BRT: -3, EST: -5, EDT: -4, CDT: -5, MST: -7, MDT: -6, PST: -8, PDT: -7 },
    ...{ AKST: -9, AKDT: -8, HST: -10 },
  }),
);

/** Milliseconds east of UTC for `+0530`, `-08:00` or `PDT`. Undefined where the name does not settle it. */
export function offsetOf(zone: string): number | undefined {
  const [, sign, hours, minutes = '0'] = /^([+-])([01]?\d)(?::?([0-5]\d))?$/.exec(zone) ?? [];
  if (sign !== undefined) return Number(`${sign}1`) * (Number(hours) * 60 + Number(minutes)) * MINUTE_MS;
  const known = ABBREVIATIONS.get(zone.toUpperCase());
  return known === undefined ? undefined : known * 60 * MINUTE_MS;
}

export function zoneOfOption(name: string): ToUtc {
  // In a query string, the plus sign of an offset arrives as a space.
  const fixed = /^(?:UTC|GMT)?([+ -][\d:]+)$/i.exec(name)?.[1]?.replace(' ', '+');
  const offset = fixed === undefined ? undefined : offsetOf(fixed);
  if (offset !== undefined) return (clockTime) => clockTime - offset;

  const zone = zoneNamed(name);
  if (zone === undefined) {
    throw new ImportError(
      'option',
      `timezone is ${quoted(name)}, but must be a name such as Europe/Berlin or an offset such as +02:00.`,
    );
  }
  return zone;
}

/** The zone with a name such as Europe/Berlin, if there is one. */
export function zoneNamed(name: string): ToUtc | undefined {
  if (!IANAZone.isValidZone(name)) return undefined;
  const zone = new IANAZone(name);

  // Looking up an offset costs more than the rest of a row, so it is cached for days without a clock change.
  const steadyOffsets = new Map<number, number | null>();
  return (clockTime) => {
    const day = Math.floor(clockTime / DAY_MS);
    let steady = steadyOffsets.get(day);
    if (steady === undefined) {
      const before = zone.offset((day - 1) * DAY_MS);
      steady = before === zone.offset((day + 2) * DAY_MS) ? before : null;
      if (steadyOffsets.size < 10_000) steadyOffsets.set(day, steady);
    }
    if (steady !== null) return clockTime - steady * MINUTE_MS;
    return DateTime.fromMillis(clockTime, { zone: 'utc' }).setZone(zone, { keepLocalTime: true }).toMillis();
  };
}
