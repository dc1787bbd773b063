import type { Alert, Change } from '@undertone/contract';
import { counted, isolated, moment, percent, period, whole } from './format.js';
import type { Span } from './view.js';

/** A change as the page shows it, with the alert that it raised, if any. */
export interface ShownChange extends Omit<Change, 'from' | 'to'>, Span {
  key: string;
  alert?: Alert;
}

/**
 * One list, those that still go on first and then the latest. An alert whose change the rule no longer finds,
 * as after its posts were corrected, is listed all the same, since somebody was told of it.
 */
export function mergeChanges(changes: Change[], alerts: Alert[], now: number): ShownChange[] {
  const shown: ShownChange[] = changes.map((change) => ({
    ...change,
    key: JSON.stringify([change.topic, change.kind, change.direction, change.from]),
    from: Date.parse(change.from),
    to: Date.parse(change.to),
  }));
  for (const alert of alerts) {
    const from = Date.parse(alert.recent.from);
    const to = alert.resolvedAt ? Date.parse(alert.resolvedAt) : now;
    const ongoing = alert.state === 'firing';
    const change = shown.find(
      (other) =>
        other.topic === alert.topic && other.direction === 'worse' && other.from < to && other.to > from,
    );
    if (change) change.alert ??= alert;
    else shown.push({ ...alert, key: alert.id, direction: 'worse', from, to, ongoing, alert });
  }
  return shown.sort((a, b) => Number(isGoingOn(b)) - Number(isGoingOn(a)) || b.to - a.to);
}

export function isGoingOn({ ongoing, alert }: ShownChange): boolean {
  return ongoing || alert?.state === 'firing';
}

export function aboutTopic(topic: string | null): string {
  return topic ? ` about ${isolated(topic)}` : '';
}

export function nameOfChange({ kind, direction, alert }: ShownChange): string {
  if (alert?.state === 'firing') return 'Alert';
  return kind === 'surge' ? 'Surge' : direction === 'worse' ? 'Worse' : 'Better';
}

/** The figure that moved, and what it is measured against. */
export function sizeOfChange({
  kind,
  direction,
  recent,
  baseline,
  usualNegative,
}: ShownChange): [string, string] {
  if (kind === 'surge' && usualNegative !== null) {
    const usual = Math.round(usualNegative);
    return [
      counted(recent.negative, 'complaint'),
      `where ${usual === 0 ? 'hardly any' : whole(usual)} ${usual === 1 ? 'is' : 'are'} usual`,
    ];
  }
  return [
    `${percent(recent.share)} negative`,
    `${direction === 'worse' ? 'up' : 'down'} from ${percent(baseline.share)}`,
  ];
}

export function timeOfChange(change: ShownChange): string {
  return isGoingOn(change) ? `Since ${moment(change.from)}` : period(change.from, change.to);
}
