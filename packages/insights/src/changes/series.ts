export const MINUTE_MS = 60_000;
export const HOUR_MS = 60 * MINUTE_MS;
export const DAY_MS = 24 * HOUR_MS;
/** The past is scanned in quarter hours, so a change starts and ends on a quarter hour. */
export const SLOT_MS = 15 * MINUTE_MS;

/** Scored posts, and the complaints among them. */
export interface Counts {
  total: number;
  negative: number;
}

/** In milliseconds; `from` is inclusive and `to` exclusive, as in the API's filters. */
export interface Period {
  from: number;
  to: number;
}

/** One post, or the posts of a rollup bucket at its start. */
export interface Point extends Counts {
  time: number;
  source: string;
  model: string;
}

export function shareOf({ total, negative }: Counts): number {
  return total === 0 ? 0 : negative / total;
}

export function sumOf(counts: Counts[]): Counts {
  const sum = { total: 0, negative: 0 };
  for (const { total, negative } of counts) {
    sum.total += total;
    sum.negative += negative;
  }
  return sum;
}

export function toIsoPeriod({ from, to }: Period): { from: string; to: string } {
  return { from: new Date(from).toISOString(), to: new Date(to).toISOString() };
}

export function slotStart(time: number): number {
  return Math.floor(time / SLOT_MS) * SLOT_MS;
}

/** Points in order of time, with running sums, so that any period is counted by two short searches. */
export class Series {
  private readonly times: Float64Array;
  private readonly totals: Float64Array;
  private readonly negatives: Float64Array;
  /** An index for searching: time is cut into equal steps, and each step stores where its first point is. */
  private readonly stepMs: number;
  private readonly stepStarts: Int32Array;
  private readonly parts: Partial<Record<'source' | 'model', Map<string, Series>>> = {};

  constructor(
    readonly points: Point[],
    /** Since when each source has been read, where that is known. */
    readonly coverage = new Map<string, number>(),
  ) {
    this.times = new Float64Array(points.length);
    this.totals = new Float64Array(points.length + 1);
    this.negatives = new Float64Array(points.length + 1);
    for (let index = 0; index < points.length; index++) {
      const { time, total, negative } = points[index]!;
      this.times[index] = time;
      this.totals[index + 1] = this.totals[index]! + total;
      this.negatives[index + 1] = this.negatives[index]! + negative;
    }
    this.stepMs = Math.ceil(((this.times.at(-1) ?? 0) - (this.times[0] ?? 0) + 1) / (points.length || 1));
    this.stepStarts = new Int32Array(points.length + 1).fill(points.length);
    for (let index = 0, step = 0; index < points.length; index++) {
      while (step <= this.stepOf(this.times[index]!)) this.stepStarts[step++] = index;
    }
  }

  count(from: number, to: number): Counts {
    const first = this.indexAt(from);
    const next = Math.max(first, this.indexAt(to));
    return {
      total: this.totals[next]! - this.totals[first]!,
      negative: this.negatives[next]! - this.negatives[first]!,
    };
  }

  /** The time of the first point at or after `time`, or Infinity. */
  nextTime(time: number): number {
    return this.times[this.indexAt(time)] ?? Infinity;
  }

  splitBy(field: 'source' | 'model'): Map<string, Series> {
    if (this.parts[field] === undefined) {
      const groups = new Map<string, Point[]>();
      for (const point of this.points) {
        const group = groups.get(point[field]);
        if (group) group.push(point);
        else groups.set(point[field], [point]);
      }
      this.parts[field] = new Map([...groups].map(([name, points]) => [name, new Series(points)]));
    }
    return this.parts[field];
  }

  private stepOf(time: number): number {
    return Math.floor((time - this.times[0]!) / this.stepMs);
  }

  private indexAt(time: number): number {
    if (this.times.length === 0 || time <= this.times[0]!) return 0;
    if (time > this.times[this.times.length - 1]!) return this.times.length;
    const step = this.stepOf(time);
    let low = this.stepStarts[step]!;
    let high = this.stepStarts[step + 1]!;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.times[middle]! < time) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
