import { MINUTE } from './format.js';
import type { Span } from './view.js';

/** The local day, as a date field writes it. */
export function dayOf(time: number): string {
  return new Date(time - new Date(time).getTimezoneOffset() * MINUTE).toISOString().slice(0, 10);
}

/** From the start of the first local day to the end of the last. */
export function spanOfDays(first: string, last: string): Span {
  return { from: new Date(`${first}T00:00`).getTime(), to: new Date(`${last}T24:00`).getTime() };
}
