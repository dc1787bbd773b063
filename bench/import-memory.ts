// Streams a generated file through the importer, and shows that memory does not grow with its size.
// Usage: npm run bench:import -- [csv|jsonl|json|text|late-dates] [megabytes]
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { importPosts } from '@undertone/importer';

const MOST_MEGABYTES = 400;
const MB = 1e6;

interface Format {
  start: string;
  row(post: ReturnType<typeof postAt>): string;
  end: string;
}

const FORMATS: Record<string, Format> = {
  csv: { start: 'tweet_id,created_at,author,text\n', row: csvLine, end: '' },
  jsonl: { start: '', row: (post) => `${JSON.stringify(post)}\n`, end: '' },
  json: { start: '[', row: (post) => `${JSON.stringify(post)},`, end: '{"text":"The end"}]' },
  text: { start: '', row: ({ text }) => `${text}\n`, end: '' },
  // Only the last row shows that the day comes first, so all the others wait on disk.
  'late-dates': {
    start: 'tweet_id,created_at,author,text\n',
    row: (post) => csvLine({ ...post, created_at: '3/4/2024 09:30' }),
    end: '1,13/4/2024 09:30,ann,The end\n',
  },
};

const [name = 'csv', megabytes = '1000'] = process.argv.slice(2);
const format = FORMATS[name];
if (format === undefined || !(Number(megabytes) > 0)) {
  throw new Error(`Give a format (${Object.keys(FORMATS).join(', ')}) and a size in megabytes`);
}

let generated = 0;
let generatingMs = 0;
const delay = monitorEventLoopDelay();
delay.enable();
const before = process.cpuUsage();
const report = await importPosts(file(format, Number(megabytes) * MB), {}, () => Promise.resolve());
const { user, system } = process.cpuUsage(before);

const peak = (process.resourceUsage().maxRSS * 1024) / MB;
const perRow = (user + system - generatingMs * 1000) / report.rows;
console.log(`${name}, ${megabytes} MB: ${report.accepted} of ${generated} posts accepted`);
console.log(`Peak memory ${peak.toFixed(0)} MB, ${perRow.toFixed(1)} µs of CPU a row`);
console.log(`Longest hold on the event loop ${(delay.max / 1e6).toFixed(0)} ms`);
if (report.accepted !== generated || peak > MOST_MEGABYTES) {
  console.error(`Expected every post, in at most ${MOST_MEGABYTES} MB`);
  process.exitCode = 1;
}

// eslint-disable-next-line @typescript-eslint/require-await -- stands in for an upload
async function* file(of: Format, size: number): AsyncGenerator<Buffer> {
  yield Buffer.from(of.start);
  for (let sent = 0, shown = 0; sent < size;) {
    const started = process.cpuUsage();
    const chunk = Buffer.from(Array.from({ length: 400 }, () => of.row(postAt(generated++))).join(''));
    const spent = process.cpuUsage(started);
    generatingMs += (spent.user + spent.system) / 1000;
    yield chunk;
    sent += chunk.length;
    if (sent < ((shown + 1) * size) / 10) continue;
    shown++;
    console.log(
      `${(sent / MB).toFixed(0)} MB read, ${(process.memoryUsage.rss() / MB).toFixed(0)} MB in use`,
    );
  }
  if (of.end !== '') generated++;
  yield Buffer.from(of.end);
}

function postAt(at: number): Record<'id' | 'created_at' | 'author' | 'text', string> {
  return {
    id: `1380242${String(at * 7 + 1).padStart(12, '0')}`,
    created_at: new Date(1_617_900_000_000 + at * 1000).toISOString(),
    author: `user${at % 5000}`,
    text: `Post ${at}: the new portal is slow today, but support was quick &amp; kind. Café time 😀 #Azure https://t.co/${at.toString(36)}`,
  };
}

function csvLine({ id, created_at: createdAt, author, text }: ReturnType<typeof postAt>): string {
  return `${id},${createdAt},${author},"${text}"\n`;
}
