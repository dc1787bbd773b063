import { printable, startOf } from '@undertone/core';
import type { Alert, AlertWindow } from './list.js';
import type { Resolution } from './rule.js';

const QUOTE_LENGTH = 280;

const RESOLUTIONS: Record<Resolution, string> = {
  recovered: 'the share of negative posts has come back down',
  quiet: 'there have been no posts for 15 minutes',
  expired: 'it has lasted 24 hours, so this mood is the new baseline',
  'topic-deleted': 'the topic was deleted',
};

/** An alert in words, in Slack's markup. */
export function alertText({ topic, resolution, recent, baseline, terms, posts }: Alert): string {
  if (resolution !== null)
    return `Resolved: the alert for *${inert(topic)}* is over; ${RESOLUTIONS[resolution]}.`;
  return [
    `The mood about *${inert(topic)}* has turned: ${figures(recent)} in the last 15 minutes, ` +
      `against ${figures(baseline)} in the 24 hours before.`,
    ...(terms.length > 0 ? [`Driven by: ${terms.map(inert).join(', ')}`] : []),
    ...posts.map(
      ({ text }) => `> ${inert(startOf(text, QUOTE_LENGTH))}${text.length > QUOTE_LENGTH ? '…' : ''}`,
    ),
  ].join('\n');
}

function figures({ share, negative, total }: AlertWindow): string {
  return `${Math.round(share * 100)}% negative (${negative} of ${total} posts)`;
}

/** Others' words as one line in which a chat finds no mention, link or markup. */
export function inert(text: string): string {
  return (
    printable(text)
      // Invisible characters could hide a link from the rules below, yet not from the chat.
      .replace(/(?!\u200D\p{Extended_Pictographic})\p{Cf}/gu, '')
      .replace(/\b[a-z][a-z\d+]{0,20}:\/\/[^\s<>|]*/gi, '(link)')
      .replace(/(?<=\S)\.(?=[\p{L}\p{So}]|\d+\.\d|\d+[:/])/gu, '[.]')
      // Schemes without slashes, such as mailto: and tel:, and what is left of any with them.
      .replace(/(?<=\p{L}):(?=\S)|:(?=\/\/)/gu, ': ')
      .replaceAll('](', '] (')
      // Look-alikes, since Slack has no way to escape these.
      .replace(/[@#*`~]/g, (sign) => String.fromCharCode(sign.charCodeAt(0) + 0xfee0))
      .replaceAll('&', '&amp;')
      .replaceAll('<', '&lt;')
      .replaceAll('>', '&gt;')
  );
}
