import { once } from 'node:events';
import type { IncomingMessage } from 'node:http';
import { type Post, printable, type Sentiment, sleep } from '@undertone/core';
import { createParser } from 'eventsource-parser';
import stringWidth from 'string-width';
import { type ApiOptions, callApi, Refused } from '../api-client.js';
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
  let stream: IncomingMessage | undefined = await callApi(flags, '/v1/stream', { query });
  if (!flags.json) console.log([...columns.map(([title, width]) => title.padEnd(width)), 'TEXT'].join('  '));

  let lastId = '';
  const parser = createParser({
    // Without this, a connection lost before the first post would have no place to go on from.
    onComment(comment) {
      lastId = /^waiting at (\S+)$/.exec(comment)?.[1] ?? lastId;
    },
    onEvent({ id, data }) {
      lastId = id ?? lastId;
      console.log(flags.json ? escapeControls(data) : tableRow(JSON.parse(data) as Post, columns));
    },
  });
  for (;;) {
    try {
      stream ??= await callApi(flags, '/v1/stream', { query, headers: { 'last-event-id': lastId } });
      for await (const text of stream.setEncoding('utf8')) {
        parser.feed(text as string);
        if (process.stdout.writableNeedDrain) await once(process.stdout, 'drain');
      }
    } catch (error) {
      if (error instanceof Refused && error.status < 429) throw error;
    }
    if (stream) console.error('undertone: the connection was lost; trying again');
    stream = undefined;
    parser.reset();
    await sleep(1000);
  }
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
