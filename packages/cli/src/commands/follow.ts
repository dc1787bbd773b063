import { Readable } from 'node:stream';
import type { Follow, SourceList, Status } from '@undertone/contract';
import { printable, sleep } from '@undertone/core';
import { type ApiOptions, apiUrl, askApi } from '../api-client.js';
import { paint } from '../terminal.js';

type SourceStatus = Status['sources'][number];

// The producer needs a moment to notice a new topic. Until then, the status describes the earlier topics.
const NOTICE_MS = 3500;
const LONGEST_MS = 60_000;

/** Follows the names, and reports on each source's history until it is read, or for a minute. */
export async function follow(names: string[], options: ApiOptions): Promise<void> {
  const body = Readable.from([JSON.stringify({ names })]);
  const { topics } = await askApi<Follow>(options, '/v1/follow', { body });
  console.log(`Following ${printable(topics.map(({ name }) => name).join(', '))}.`);
  const { available } = await askApi<SourceList>(options, '/v1/sources');

  const shown = new Map<string, string>();
  const deadline = Date.now() + LONGEST_MS;
  await sleep(NOTICE_MS);
  for (;;) {
    const { sources } = await askApi<Status>(options, '/v1/status');
    for (const source of sources) {
      const label = available.find(({ name }) => name === source.name)?.label ?? source.name;
      const line = `${label.padEnd(12)} ${printable(describeSource(source))}`;
      if (shown.get(source.name) !== line)
        console.log(source.state === 'running' ? line : paint('yellow', line));
      shown.set(source.name, line);
    }
    const reading = sources.some(({ history }) => history?.state === 'reading');
    if (!sources.some(isWorthWaitingFor) || Date.now() > deadline) {
      const rest = reading ? 'History goes on in the background. ' : '';
      return console.log(`${rest}See the posts at ${apiUrl(options)}`);
    }
    await sleep(1000);
  }
}

/** A source that has failed or is throttled is not waited for, since it may take long to resume. */
function isWorthWaitingFor({ state, reason, history }: SourceStatus): boolean {
  return reason === 'Starting' || (state === 'running' && history?.state === 'reading' && !history.reason);
}

export function describeSource({ state, reason, history }: SourceStatus): string {
  const since = history?.since ? `back to ${history.since.slice(0, 10)}` : 'none read';
  const past =
    history?.state === 'reading'
      ? `reading history, ${Math.round(history.progress * 100)}%`
      : `history ${since}`;
  return [...new Set([history ? `${state}, ${past}` : state, reason, history?.reason])]
    .filter(Boolean)
    .join('. ');
}
