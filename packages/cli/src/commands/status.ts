import type { Items, PostPage, Status, Topic } from '@undertone/contract';
import { printable, SAMPLE_SOURCE } from '@undertone/core';
import { type ApiOptions, askApi } from '../api-client.js';
import { count, paint } from '../terminal.js';
import { describeSource } from './follow.js';

/** Answers "why is there no data?", stage by stage. Exits with 1 when something holds data up. */
export async function status(options: ApiOptions): Promise<void> {
  const [now, topics, latest] = await Promise.all([
    askApi<Status>(options, '/v1/status'),
    askApi<Items<Topic>>(options, '/v1/topics'),
    askApi<PostPage>(options, '/v1/posts', { query: { limit: '1' } }),
  ]);
  const { hub, inbox, scoring } = now;
  const cap = scoring.monthlyRecords === null ? '' : ` of ${scoring.monthlyRecords}`;
  const spend =
    scoring.recordsThisMonth > 0 || cap ? `, ${scoring.recordsThisMonth}${cap} records this month` : '';
  const rows = {
    Sources: now.sources.map(({ name, state }) => `${name} ${state}`).join(', ') || 'none',
    Topics: topics.items.map(({ name }) => name).join(', ') || 'none',
    Hub: `${hub.state}, ${count(hub.lag, 'event')} unread, ${count(now.consumers, 'consumer')}`,
    Inbox: `${count(inbox.waiting, 'post')}${inbox.oldestWaitingAt ? `, the oldest from ${inbox.oldestWaitingAt}` : ''}`,
    Scoring: `${scoring.scorer} ${scoring.state}${scoring.resumesAt ? ` until ${scoring.resumesAt}` : ''}, ${count(now.workers, 'worker')}${spend}`,
    ...(scoring.model && { Model: scoring.model }),
    'Stored posts': storedPosts(now),
    Failures: now.failures === 0 ? 'none' : `${now.failures}, listed at /v1/failures`,
    'Newest post': latest.items[0]?.createdAt ?? 'none yet',
  };
  for (const [title, text] of Object.entries(rows)) console.log(`${title.padEnd(12)} ${printable(text)}`);

  console.log();
  for (const source of now.sources) {
    const hasNews = source.reason !== null || (source.history && source.history.state !== 'done');
    if (source.state === 'running' && hasNews)
      console.log(printable(`Source ${source.name}: ${describeSource(source)}`));
  }
  if (scoring.fallbackReason) console.log(paint('yellow', scoring.fallbackReason));
  for (const problem of now.problems) console.log(paint('yellow', problem));
  if (now.problems.length > 0) process.exitCode = 1;
  else console.log(allIsWell(now));
}

function storedPosts({ retagging, rescoring, provisional, rescoringSeconds, outdated }: Status): string {
  const parts = [
    retagging > 0 && `${retagging} to tag again`,
    rescoring > 0 && `${rescoring} to score again${provisional > 0 ? ` (${provisional} provisional)` : ''}`,
    rescoringSeconds !== null && `about ${count(Math.ceil(rescoringSeconds / 60), 'minute')} left`,
    outdated && 'some were scored by an earlier model; POST /v1/rescore?outdated=true scores them again',
  ];
  return parts.filter(Boolean).join(', ') || 'up to date';
}

function allIsWell({ pending, sources }: Status): string {
  if (pending > 0) return `Nothing is stuck: ${count(pending, 'post')} on the way.`;
  if (sources.length === 0)
    return 'Nothing is stuck, but no source is on. Run `undertone follow NAME`, send posts, or import a file.';
  if (sources.every(({ name }) => name === SAMPLE_SOURCE)) {
    return 'Nothing is stuck. The posts are samples; for live ones, run: undertone follow NAME';
  }
  return 'Nothing is stuck. If no posts come, none match the topics just now.';
}
