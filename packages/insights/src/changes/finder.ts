import { endOf, type Incident, onsetOf, stateOf } from './incident.js';
import { type Finding, type Past, testWindow, WINDOWS } from './rule.js';
import { DAY_MS, type Period, type Series, SLOT_MS } from './series.js';

/** A topic's counts for windows of a given length, within which repeats are left out. */
export type SeriesFor = (windowMs: number) => Series;

/** A change from its onset to its end, and the window in which it was first seen. */
export interface Episode extends Period {
  incident: Incident;
  ongoing: boolean;
}

/** Once a change has lasted this long, it becomes the baseline for further changes. */
const SETTLED_MS = DAY_MS;
const LONGEST_MS = 7 * DAY_MS;
/** How many recent changes the baseline leaves out. Older ones count, so what recurs becomes usual. */
const CHANGES_SKIPPED = 3;

/**
 * Applies the rule at one time after another, and makes one episode of all the windows that see a change.
 *
 * - With no episode open, it looks for a change either way.
 * - In the first day of an episode for the worse, it only waits for the end.
 * - In any other episode it also looks for a change for the worse, which ends that one.
 */
export class ChangeFinder {
  private readonly closed: Episode[] = [];
  private current: { incident: Incident; from: number } | undefined;
  private past: Past = { since: -Infinity, skipped: [] };
  private lastEnd = -Infinity;

  constructor(private readonly seriesFor: SeriesFor) {}

  get isFollowing(): boolean {
    return this.current !== undefined;
  }

  /** Moves on to `now`, and returns the windows that would open an episode, shortest first. */
  step(now: number): Finding[] {
    this.follow(now);
    const { current } = this;
    const settled = this.isSettled();
    if (current?.incident.direction === 'worse' && !settled) return [];

    let { past } = this;
    if (current && settled) past = { since: current.from, skipped: [] };
    else if (current) past = skipping(past, { from: current.from, to: now });

    const findings: Finding[] = [];
    for (const window of WINDOWS) {
      if (window.ms > SLOT_MS && now - window.ms < this.lastEnd) break;
      const finding = testWindow(this.seriesFor(window.ms), window, now, past);
      if (finding && (!current || finding.direction === 'worse')) findings.push(finding);
    }
    return findings;
  }

  open(finding: Finding): void {
    const from = onsetOf(finding, Math.max(this.lastEnd, (this.current?.from ?? -Infinity) + SLOT_MS));
    this.close(from, this.isSettled());
    this.current = { incident: { ...finding, highAt: finding.to }, from };
  }

  /**
   * Leaves a flood of repeats out of the baseline, so that it cannot hide a real change. A flood that lasts
   * becomes usual.
   */
  dismiss(finding: Finding): void {
    const from = onsetOf(finding, this.lastEnd);
    const past = skipping(this.past, { from, to: endOf(finding, from, finding.to) });
    if (finding.to - past.skipped.at(-1)!.from <= SETTLED_MS) this.past = past;
  }

  /** Ends any open episode, and keeps the posts before `now` from opening another. */
  reset(now: number): void {
    this.close(now, false);
    this.lastEnd = now;
  }

  /** Oldest first. */
  episodes(now: number): Episode[] {
    return this.current ? [...this.closed, { ...this.currentUntil(now), ongoing: true }] : this.closed;
  }

  private follow(now: number): void {
    if (!this.current) return;
    const state = stateOf(this.current.incident, now);
    if (state === 'high') this.current.incident.highAt = now;
    else if (state !== null) return this.close(now, false);
    if (now - this.current.from >= LONGEST_MS) this.close(now, true);
  }

  private isSettled(): boolean {
    const incident = this.current?.incident;
    return incident !== undefined && incident.highAt - incident.to >= SETTLED_MS;
  }

  private close(now: number, isNewBaseline: boolean): void {
    if (!this.current) return;
    const episode = this.currentUntil(now);
    this.closed.push(episode);
    this.current = undefined;
    this.lastEnd = episode.to;
    this.past = isNewBaseline ? { since: episode.from, skipped: [] } : skipping(this.past, episode);
  }

  private currentUntil(now: number): Episode {
    const { incident, from } = this.current!;
    return { incident, from, to: endOf(incident, from, Math.max(now, from + 1)), ongoing: false };
  }
}

/** Adds a period for the baseline to skip. Periods that touch are merged, so no post is skipped twice. */
function skipping({ since, skipped }: Past, period: Period): Past {
  const touching = [period, ...skipped.filter(({ from, to }) => from <= period.to && to >= period.from)];
  const merged = {
    from: Math.min(...touching.map(({ from }) => from)),
    to: Math.max(...touching.map(({ to }) => to)),
  };
  const others = skipped.filter((other) => !touching.includes(other));
  return { since, skipped: [...others, merged].slice(-CHANGES_SKIPPED) };
}
