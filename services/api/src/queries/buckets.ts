import { DateTime, type Zone } from 'luxon';

export const INTERVAL_MS = { minute: 60_000, hour: 3_600_000, day: 86_400_000 };
export type Interval = keyof typeof INTERVAL_MS;

/** The interval that gives a readable number of buckets. */
export function intervalFor(spanMs: number): Interval {
  if (spanMs <= 6 * INTERVAL_MS.hour) return 'minute';
  return spanMs <= 14 * INTERVAL_MS.day ? 'hour' : 'day';
}

/** The starts, by the zone's clocks, of the buckets that hold any of the time from `from` up to `to`. */
export function bucketStarts(from: number, to: number, interval: Interval, zone: Zone): number[] {
  if (from >= to) return [];
  const size = INTERVAL_MS[interval];
  // Clocks change by whole minutes, so minutes are the same everywhere.
  const offsetAt = (time: number): number =>
    interval === 'minute' ? 0 : Math.round(zone.offset(time)) * 60_000;
  const floor = (time: number, offset = offsetAt(time)): number => floorTo(time + offset, size) - offset;

  const starts: number[] = [];
  let start = interval === 'day' ? startOfDay(from, zone) : floor(from);
  while (start < to) {
    starts.push(start);
    const next = start + size;
    start = floor(next);
    // Calendar arithmetic is slow, so it is used only for the days on which the clocks change.
    if (start !== next && interval === 'day') start = startOfDay(next + size / 2, zone);
  }
  return starts;
}

function startOfDay(time: number, zone: Zone): number {
  const start = DateTime.fromMillis(time, { zone }).startOf('day');
  // Where clocks go back at one in the morning, midnight comes twice.
  const earliest = Math.min(...start.getPossibleOffsets().map((midnight) => midnight.toMillis()));
  return floorTo(earliest, INTERVAL_MS.minute);
}

function floorTo(time: number, size: number): number {
  return Math.floor(time / size) * size;
}
