import type { Alert } from '@undertone/contract';
import { dashboardLink, type Line, type Message } from '../webhook/message.js';
import { lengthOf, negativeShare, percent, plural, usualComplaints } from '../wording.js';
import type { Resolution } from './records.js';

const RESOLUTIONS: Record<Resolution, string> = {
  recovered: 'the share of negative posts has come back down',
  quiet: 'the posts have stopped',
  expired: 'it has lasted 24 hours, so this mood is the new baseline',
  'topic-deleted': 'the topic was deleted',
};

export function alertMessage(alert: Alert, publicUrl: string | undefined): Message {
  const { id, state, topic, recent, resolution, posts } = alert;
  // The link starts a while before the alert, so that the chart shows the change.
  const from = new Date(Date.parse(recent.to) - 4 * (Date.parse(recent.to) - Date.parse(recent.from)));
  return {
    key: `${id}-${state}`,
    lines:
      resolution === null ? [firingLine(alert), ...causeLines(alert)] : [resolvedLine(alert, resolution)],
    quotes: resolution === null ? posts.map(({ text }) => ({ text })) : [],
    link: dashboardLink(publicUrl, { topic, from: from.toISOString() }),
    data: { alert },
  };
}

function firingLine({ topic, kind, recent, baseline, usualNegative }: Alert): Line {
  const name = { text: topic, bold: true };
  if (kind === 'surge') {
    return [
      'Complaints about ',
      name,
      ` have surged: ${plural(recent.negative, 'complaint')} in the last ${lengthOf(recent)} ` +
        `(${percent(recent.share)} of the posts), where ${usualComplaints(usualNegative)} at this time of day.`,
    ];
  }
  return [
    'The mood about ',
    name,
    ` has turned: ${negativeShare(recent)} in the last ${lengthOf(recent)}, ` +
      `against ${negativeShare(baseline)} in the ${lengthOf(baseline)} before.`,
  ];
}

function causeLines({ themes, terms }: Alert): Line[] {
  // A phrase says more than the label of its theme: "login outage" more than "Login".
  const named = themes.map(
    ({ label }) => terms.find((term) => term.includes(`${label.toLowerCase()} `)) ?? label,
  );
  const causes = named.length > 0 ? named : terms;
  return causes.length > 0 ? [['Driven by: ', { text: causes.join(', ') }]] : [];
}

function resolvedLine({ topic, kind }: Alert, resolution: Resolution): Line {
  const why =
    kind === 'surge' && resolution === 'recovered' ? 'complaints are back to usual' : RESOLUTIONS[resolution];
  return ['Resolved: the alert for ', { text: topic, bold: true }, ` is over; ${why}.`];
}
