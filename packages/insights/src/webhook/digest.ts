// DIGEST: a short form of the report, for each UTC day or each week from Monday.
import type { Change, Summary } from '@undertone/contract';
import { SAMPLE_SOURCE } from '@undertone/core';
import { type Database, summarize, transaction } from '@undertone/store';
import { DateTime } from 'luxon';
import { listChanges } from '../changes/list.js';
import { compareTopics, periodBefore } from '../compare.js';
import { findThemes } from '../themes/find.js';
import { changeFigures, changeTitle, percent, plural } from '../wording.js';
import { dashboardLink, type Line, type Message } from './message.js';
import { advanceCursor, type DigestSubject, queueDigest, readCursor } from './queue.js';

const MOST_TOPICS = 8;
const MOST_CHANGES = 4;
const MOST_THEMES = 4;

/** Queues the digest of the last whole period, unless a replica has already done so. */
export async function queueDueDigest(db: Database, every: DigestSubject['every'], now: Date): Promise<void> {
  const unit = every === 'daily' ? 'day' : 'week';
  const end = DateTime.fromJSDate(now, { zone: 'utc' }).startOf(unit);
  const cursor = `${every} digest`;
  const sentUntil = await readCursor(db, cursor);
  if (sentUntil !== undefined && sentUntil >= end.toMillis()) return;
  if (sentUntil === undefined && (await hasOnlySamples(db))) return;

  const from = end.minus({ [unit]: 1 }).toJSDate();
  await transaction(db, async (tx) => {
    if (await advanceCursor(tx, cursor, end.toMillis()))
      await queueDigest(tx, { every, from: from.toISOString(), to: end.toJSDate().toISOString() }, now);
  });
}

/** A new installation has nothing to report. */
async function hasOnlySamples(db: Database): Promise<boolean> {
  return (await summarize(db, {})).total <= (await summarize(db, { source: SAMPLE_SOURCE })).total;
}

export async function digestMessage(
  db: Database,
  { every, from, to }: DigestSubject,
  publicUrl: string | undefined,
): Promise<Message> {
  const period = { from, to };
  const summary = await summarize(db, period);
  const previous = await summarize(db, periodBefore(period)!);
  const topics = await compareTopics(db, period);
  const changes = await listChanges(db, period);
  const themes = await findThemes(db, { ...period, sentiment: 'negative' }, MOST_THEMES);

  const day = DateTime.fromISO(from, { zone: 'utc', locale: 'en' }).toFormat('cccc d LLLL');
  const title = every === 'daily' ? `Daily digest for ${day}` : `Weekly digest for the week from ${day}`;
  const lines: Line[] = [
    [{ text: title, bold: true }, `: ${figures(summary, previous)}`],
    ...changes.slice(0, MOST_CHANGES).map(changeLine),
  ];
  if (themes.length > 0) {
    const named = themes.map(({ label, total }) => `${label} (${total})`);
    lines.push(['Complaints: ', { text: named.join(', ') }]);
  }
  for (const topic of topics.filter(({ total }) => total > 0).slice(0, MOST_TOPICS)) {
    lines.push(['• ', { text: topic.topic, bold: true }, `: ${figures(topic, topic.previous)}`]);
  }
  return {
    key: `digest-${every}-${from}`,
    lines,
    quotes: [],
    link: dashboardLink(publicUrl, period),
    data: { digest: { every, from, to, summary, previous, topics, changes, themes } },
  };
}

function figures(now: Summary, before: Summary | null): string {
  const scored = (summary: Summary): number => summary.total - summary.unscored;
  if (scored(now) === 0) return `${now.total === 0 ? 'no posts' : plural(now.total, 'post')}.`;
  const earlier =
    before && scored(before) > 0 ? ` (${percent(before.negative / scored(before))} before)` : '';
  return (
    `${plural(now.total, 'post')}, ${percent(now.positive / scored(now))} positive, ` +
    `${percent(now.negative / scored(now))} negative${earlier}.`
  );
}

function changeLine(change: Change): Line {
  const { topic, from, themes } = change;
  const when = DateTime.fromISO(from, { zone: 'utc', locale: 'en' }).toFormat('cccc HH:mm');
  return [
    changeTitle(change),
    ...(topic === null ? [] : [' for ', { text: topic, bold: true }]),
    ` on ${when} UTC: ${changeFigures(change)}.`,
    ...(themes.length === 0
      ? []
      : [' New in it: ', { text: themes.map(({ label }) => label).join(', ') }, '.']),
  ];
}
