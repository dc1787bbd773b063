import { once } from 'node:events';
import type { Post, Sentiment } from '@undertone/contract';
import { followPosts } from '@undertone/contract/stream-client';
import { printable } from '@undertone/core';
import stringWidth from 'string-width';
import { type ApiOptions, callApi, Refused } from '../api-client.js';
import { warnOfMisspeltTopic } from '../check-topic.js';
import { type Colour, paint } from '../terminal.js';

export interface TailFlags extends ApiOptions {
  json?: boolean;
  events?: boolean;
  topic?: string;
  source?: string;
  sentiment?: string;
  search?: string;
}

type Column = [title: string, width: number, cell: (post: Post) => string];

const COLOURS: Record<Sentiment, Colour> = {
  positive: 'blue',
  neutral: 'dim',
  negative: 'yellow',
  mixed: 'magenta',
  unscored: 'dim',
};
const POST_COLUMNS: Column[] = [
  ['SENTIMENT', 9, (post) => post.sentiment],
  ['SCORE', 5, (post) => post.score?.toFixed(2) ?? '-'],
  ['SOURCE', 9, (post) => post.source],
];
const EVENT_COLUMNS: Column[] = [
  ['PARTITION', 9, ({ event }) => event.partition],
  ['OFFSET', 14, ({ event }) => event.offset],
  ['SEQUENCE', 10, ({ event }) => String(event.sequenceNumber)],
  ['ENQUEUED', 24, ({ event }) => event.enqueuedAt],
];

/** Prints posts as they are scored, and goes on where it was after a lost connection. */
export async function tail(flags: TailFlags): Promise<void> {
  const query = { topic: flags.topic, source: flags.source, sentiment: flags.sentiment, q: flags.search };
  const columns = flags.events ? [...EVENT_COLUMNS, ...POST_COLUMNS] : POST_COLUMNS;
  await warnOfMisspeltTopic(flags);
  let state: 'starting' | 'open' | 'lost' = 'starting';
  await followPosts({
    connect: async (headers) => (await callApi(flags, '/v1/stream', { query, headers })).setEncoding('utf8'),
    isFatal: (error) => state === 'starting' || (error instanceof Refused && error.status < 429),
    onConnection(open) {
      if (state === 'starting' && !flags.json)
        console.log([...columns.map(([title, width]) => title.padEnd(width)), 'TEXT'].join('  '));
      if (state === 'open' && !open) console.error('undertone: the connection was lost; trying again');
      state = open ? 'open' : 'lost';
    },
    async onPost(post) {
      console.log(flags.json ? escapeControls(JSON.stringify(post)) : tableRow(post, columns));
      if (process.stdout.writableNeedDrain) await once(process.stdout, 'drain');
    },
  });
}

function tableRow(post: Post, columns: Column[]): string {
  const cells = columns.map(([, width, cell]) => {
    const text = fit(printable(cell(post)), width);
    return text + ' '.repeat(width - stringWidth(text));
  });
  const used = columns.reduce((sum, [, width]) => sum + width + 2, 0);
  const room = process.stdout.columns ? Math.max(process.stdout.columns - used, 30) : Infinity;
  return `${paint(COLOURS[post.sentiment], cells.join('  '))}  ${fit(printable(post.text), room)}`;
}

function fit(text: string, width: number): string {
  if (width === Infinity || stringWidth(text.slice(0, 4 * width + 4)) <= width) return text;
  let fitted = '';
  let used = 0;
  for (const { segment } of new Intl.Segmenter().segment(text)) {
    used += stringWidth(segment);
    if (used >= width) break;
    fitted += segment;
  }
  return `${fitted}…`;
}

/** JSON escapes the lower control characters, but not the upper ones, which terminals also obey. */
function escapeControls(json: string): string {
  return json.replace(
    /[\p{Cc}\u202A-\u202E\u2066-\u2069]/gu,
    (sign) => `\\u${sign.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}
