import { GRAIN_MINUTES } from './rollups.js';

/** A stretch of time to be read from the rollups of one grain or, with grain 0, from the posts themselves. */
export interface TimeSegment {
  minutes: number;
  from: number;
  to: number;
}

/**
 * Covers the time between the first edge and the last with the coarsest rollup rows that cross no edge.
 * A day in Kathmandu is thus three quarter hours, 23 hours and a quarter hour.
 */
export function splitIntoSegments(edges: number[]): TimeSegment[] {
  const segments: TimeSegment[] = [];

  function add(segment: TimeSegment): void {
    const last = segments.at(-1);
    if (last?.minutes === segment.minutes) last.to = segment.to;
    else segments.push(segment);
  }

  function cover(from: number, to: number, grain: number): void {
    if (from >= to) return;
    const minutes = GRAIN_MINUTES[grain];
    if (minutes === undefined) return add({ minutes: 0, from, to });
    const size = minutes * 60_000;
    const whole = { minutes, from: Math.ceil(from / size) * size, to: Math.floor(to / size) * size };
    if (whole.from >= whole.to) return cover(from, to, grain + 1);
    cover(from, whole.from, grain + 1);
    add(whole);
    cover(whole.to, to, grain + 1);
  }

  for (let at = 1; at < edges.length; at++) cover(edges[at - 1]!, edges[at]!, 0);
  return segments;
}
