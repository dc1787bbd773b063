import { isolated, period, sourceLabel } from './format.js';
import { RANGES, type View } from './view.js';

export function describeTime({ zoom, range }: View): string {
  if (zoom) return period(zoom.from, zoom.to);
  return range === 'all' ? 'all time' : `the last ${RANGES[range].name}`;
}

export function describeSearch({ q, theme }: View): string {
  return q.trim() && (theme ? `on “${isolated(theme)}”` : `matching ${isolated(q.trim())}`);
}

/** Which posts a set of figures covers, but for the topic. */
export function describeScope(view: View): string {
  const parts = ['Posts', describeSearch(view), view.source && `from ${sourceLabel(view.source)}`];
  const when = !view.zoom && view.range !== 'all' ? 'in' : 'of';
  return [...parts, when, describeTime(view)].filter(Boolean).join(' ');
}
