import type { Baseline } from './baseline.js';
import { type Finding, LEAST_SHIFT, shareContrast, signOf } from './rule.js';
import { type Counts, HOUR_MS, MINUTE_MS, type Period, shareOf, SLOT_MS, slotStart } from './series.js';

/** A change that is being followed to its end. Its baseline stays as it was, so the change cannot leak into it. */
export interface Incident extends Finding {
  /** When the change was last seen to be still going on. */
  highAt: number;
}

export type Ending = 'recovered' | 'quiet';

/** The fewest posts (for a surge, complaints) from which to judge whether an incident is still going on. */
const TELLING_POSTS = 20;
const CLEAR_FALL_Z = 4;
const CALM_MS = 30 * MINUTE_MS;

/** Whether an incident goes on (`high`), is over, or neither is sure yet (null). */
export function stateOf(incident: Incident, now: number): 'high' | Ending | null {
  const period = followPeriod(incident, now);
  const counts = incident.baseline.series.count(period.from, period.to);
  if (counts.total === 0) return 'quiet';
  if (isHigh(incident, period, counts)) return 'high';
  // A low share among few posts may be chance, so it has to last before it counts as a recovery.
  const fall = signOf(incident.direction) * shareContrast(incident.recent, counts);
  const calmMs = Math.max(CALM_MS, period.to - period.from);
  return fall >= CLEAR_FALL_Z || now - incident.highAt >= calmMs ? 'recovered' : null;
}

export function followPeriod({ kind, from, to, recent, baseline }: Finding, now: number): Period {
  const windowMs = to - from;
  // The nearer a share is to a half, the more it varies by chance.
  const usual = shareOf(baseline.counts);
  const posts = TELLING_POSTS * Math.max(1, 8 * usual * (1 - usual));
  let ms = windowMs * (kind === 'surge' ? TELLING_POSTS / recent.negative : posts / recent.total);
  // The period grows at quiet hours, so that an incident does not end just because people are asleep.
  if (now - to > HOUR_MS || ms > SLOT_MS) ms *= Math.max(1, busyness(baseline, to) / busyness(baseline, now));
  ms = Math.min(Math.max(ms, Math.min(windowMs, 4 * HOUR_MS)), 12 * HOUR_MS);
  return { from: now - ms, to: now };
}

function busyness(baseline: Baseline, time: number): number {
  return baseline.usualCounts({ from: time - 2 * HOUR_MS, to: time })?.total ?? 1;
}

/** An incident continues at a lower threshold than it starts at, so that alerts do not flap. */
function isHigh(incident: Incident, period: Period, counts: Counts): boolean {
  const { kind, direction, baseline } = incident;
  const usual = kind === 'surge' ? baseline.usualCounts(period) : undefined;
  if (usual && counts.negative >= 2 * usual.negative + 2) {
    // The share is checked too, since a flood of relieved posts after an outage still holds many complaints.
    if (shareOf(counts) >= shareOf(incident.recent) / 2) return true;
  }
  const shift = shiftOf(incident);
  if (usual && shift < LEAST_SHIFT) return false;
  return signOf(direction) * (shareOf(counts) - baseline.usualShare(period)) >= Math.min(shift / 2, 0.1);
}

/** How far the negative share had moved from the usual when the change was found. */
function shiftOf(finding: Finding): number {
  return signOf(finding.direction) * (shareOf(finding.recent) - finding.baseline.usualShare(finding));
}

/** The quarter hour in which a change most likely began, no earlier than `earliest`. */
export function onsetOf(finding: Finding, earliest: number): number {
  const last = slotStart(finding.to - 1);
  const first = slotStart(Math.max(earliest, finding.from - (finding.to - finding.from)));
  const slots = slotsBetween(Math.min(first, last), finding.to).reverse();
  return bestRun(slots, finding.kind === 'surge' ? surgeExcess(finding) : moodExcess(finding)).from;
}

/** The end of the quarter hour in which a change most likely ended, or `now` if that is sooner. */
export function endOf(finding: Finding, onset: number, now: number): number {
  const slots = slotsBetween(onset, now);
  const ends = [];
  if (finding.kind === 'surge') ends.push(bestRun(slots, surgeExcess(finding)).to);
  if (finding.kind === 'mood' || shiftOf(finding) >= LEAST_SHIFT)
    ends.push(bestRun(slots, moodExcess(finding)).to);
  return Math.max(...ends);
}

function slotsBetween(from: number, to: number): Period[] {
  const slots: Period[] = [];
  for (let start = from; start < to; start += SLOT_MS) {
    slots.push({ from: start, to: Math.min(start + SLOT_MS, to) });
  }
  return slots;
}

/** The slot up to which the running sum of the excess is greatest, as in a CUSUM chart. */
function bestRun(slots: Period[], excess: (slot: Period) => number): Period {
  let best = { slot: slots[0]!, sum: -Infinity };
  let sum = 0;
  for (const slot of slots) {
    sum += excess(slot);
    if (sum > best.sum) best = { slot, sum };
  }
  return best.slot;
}

/** A slot's complaints beyond a level between the usual and the change's. */
function moodExcess(finding: Finding): (slot: Period) => number {
  const { baseline, direction } = finding;
  const margin = Math.min(shiftOf(finding) / 2, 0.2);
  return (slot) => {
    const { total, negative } = baseline.series.count(slot.from, slot.to);
    if (total === 0) return 0;
    return signOf(direction) * (negative - total * baseline.usualShare(slot)) - total * margin;
  };
}

function surgeExcess(finding: Finding): (slot: Period) => number {
  const { baseline, recent } = finding;
  const usual = (period: Period): number => baseline.usualCounts(period)?.negative ?? 0;
  const ratio = Math.max(2, Math.sqrt(recent.negative / usual(finding)));
  return (slot) => baseline.series.count(slot.from, slot.to).negative - ratio * usual(slot);
}
