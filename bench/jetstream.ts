// Replays a backlog of Jetstream events to the producer, as after a break, and times it until the hub
// has every post that matches. Fails below 5,000 events a second, or if a post is missing.
// Usage: npm run bench:jetstream -- [events] [percent that match]
import { spawnSync } from 'node:child_process';
import { connectHub } from '@undertone/hub';
import { saveTopic } from '@undertone/store';
import { startServers, startStack, undertone, until } from '@undertone/testing';
import { type BlueskyStandIn, startBlueskyStandIn } from '@undertone/testing/bluesky-stand-in';
import { benchPosts } from './support/corpus.js';
import { secondsFor, whole } from './support/figures.js';

const TARGET = 5000;
// Names of every shape. Many start with a common word, so that the matcher has to look further.
const TERMS = Array.from({ length: 100 }, (_, n) => [
  `product${n}`,
  `The Product ${n}x`,
  `#OurProduct${n}`,
  `Café-Brand${n}'s`,
  `release${n}.js`,
]).flat();

const [events = 200_000, percent = 2] = process.argv.slice(2).map(Number);
if (!(events >= 100 && percent > 0 && percent <= 100)) {
  throw new Error('Give at least 100 events, and a percentage above 0');
}

const servers = await startServers();
const sky = await startBlueskyStandIn();
const stack = await startStack(['hub'], { BLUESKY_URL: sky.url, TOPICS: 'Products' });
await saveTopic(stack.db, { name: 'Products', terms: TERMS, exclude: [], languages: [] });
const hub = connectHub(stack.settings.hub);
const producer = undertone(['run', 'producer'], { ...stack.env, SOURCES: 'bluesky' });
try {
  await until(() => sky.connections.length > 0);
  const matching = addBacklog(sky);
  const before = usageOf(producer.child.pid!);
  const seconds = await secondsFor(async () => {
    sky.release();
    await until(async () => (await eventsInHub()) >= matching, { timeoutMs: 600_000, everyMs: 200 });
  });
  const after = usageOf(producer.child.pid!);
  const published = await eventsInHub();
  console.log(
    `${whole(events)} events in ${seconds.toFixed(1)} s: ${whole(events / seconds)} a second\n` +
      `${whole(published)} reached the hub, of ${whole(matching)} that match one of ${TERMS.length} terms\n` +
      `The producer used ${after.cpuSeconds - before.cpuSeconds} s of CPU and holds ${whole(after.megabytes)} MB`,
  );
  if (events / seconds < TARGET || published !== matching) process.exitCode = 1;
} finally {
  await producer.kill();
  await Promise.all([hub.close(), sky.stop()]);
  await stack.stop();
  await servers.stop();
}
// Everything is stopped, but a client's leftover timer can keep the process waiting for minutes.
process.exit();

/** Holds back posts and, one event in ten, strangers' deletions. The last event matches. Returns how many do. */
function addBacklog(sky: BlueskyStandIn): number {
  sky.hold();
  let [n, matching] = [0, 0];
  for (const { text, author } of benchPosts(events, { file: undefined, until: Date.now() })) {
    const did = `did:plc:${author}`;
    const matches = ++n === events || matching < (n * percent) / 100;
    if (!matches && n % 10 === 0) {
      sky.commit('delete', undefined, { did });
      continue;
    }
    const parent = { cid: 'c'.repeat(59), uri: `at://${did}/app.bsky.feed.post/parent` };
    const term = matches ? TERMS[matching++ % TERMS.length] : '';
    sky.commit(
      'create',
      { text: `${text} ${term}`, langs: ['en'], reply: { parent, root: parent } },
      { did },
    );
  }
  return matching;
}

async function eventsInHub(): Promise<number> {
  return (await hub.describe()).ranges.reduce((sum, { first, last }) => sum + last - first + 1, 0);
}

function usageOf(pid: number): { cpuSeconds: number; megabytes: number } {
  const { stdout } = spawnSync('ps', ['-o', 'time=,rss=', '-p', String(pid)], { encoding: 'utf8' });
  const [time = '', kilobytes] = stdout.trim().split(/\s+/);
  const cpuSeconds = time.split(':').reduce((sum, part) => sum * 60 + Number(part), 0);
  return { cpuSeconds, megabytes: Number(kilobytes) / 1000 };
}
