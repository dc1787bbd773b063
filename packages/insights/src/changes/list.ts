import type { Change, Filters } from '@undertone/contract';
import { type Database, summarize } from '@undertone/store';
import pLimit from 'p-limit';
import { compareTopics } from '../compare.js';
import { shareAnswer } from '../share-answer.js';
import { MOST_WITH_THEMES, themesOf } from './causes.js';
import { figuresOf, tidyEpisodes } from './describe.js';
import { readCounts } from './read-counts.js';
import { HISTORY_MS } from './rule.js';
import { scan } from './scan.js';
import { DAY_MS, slotStart, toIsoPeriod } from './series.js';

const MOST_CHANGES = 50;

/** The changes that overlap the filters' time, newest first. The `sentiment` filter is ignored. */
export function listChanges(db: Database, filters: Filters): Promise<Change[]> {
  const others = { ...filters, sentiment: undefined };
  return shareAnswer(db, ['changes', others], () => findChanges(db, others, Date.now()));
}

async function findChanges(db: Database, filters: Filters, now: number): Promise<Change[]> {
  const from = filters.from ? Date.parse(filters.from) : -Infinity;
  const to = filters.to ? Date.parse(filters.to) : Infinity;
  // A change near the end of the range may show only in the windows that end after it.
  const until = Math.min(slotStart(to + DAY_MS), now);
  if (from >= Math.min(to, until)) return [];
  const since = from > HISTORY_MS ? new Date(slotStart(from - HISTORY_MS)).toISOString() : undefined;
  const read = { ...filters, from: since, to: new Date(until).toISOString() };

  const byTopic = await mapFewAtATime(await seriesToScan(db, read), async ({ topic, posts }) => {
    const counts = await readCounts(db, { ...read, topic: topic ?? undefined }, posts);
    return tidyEpisodes(await scan(counts, until))
      .filter((episode) => episode.from < to && episode.to > from)
      .map((episode): Change => {
        const { incident } = episode;
        return {
          topic,
          direction: incident.direction,
          ...toIsoPeriod(episode),
          ongoing: episode.ongoing && until === now,
          ...figuresOf(incident, episode, incident.baseline.until(episode.from)),
          themes: [],
        };
      });
  });
  const changes = byTopic.flat();
  const isTold = (change: Change): boolean =>
    change.topic === null && changes.some((other) => other.topic !== null && overlap(other, change));

  const newest = changes
    .filter((change) => !isTold(change))
    .sort((a, b) => b.from.localeCompare(a.from))
    .slice(0, MOST_CHANGES);
  await mapFewAtATime(newest.slice(0, MOST_WITH_THEMES), async (change) => {
    change.themes = await themesOf(db, { ...filters, topic: change.topic ?? undefined }, change);
  });
  return newest;
}

/** Works on two items at once, so that Postgres reads for one while this process computes the other. */
function mapFewAtATime<Item, Result>(
  items: Item[],
  work: (item: Item) => Promise<Result>,
): Promise<Result[]> {
  const limit = pLimit(2);
  return Promise.all(items.map((item) => limit(work, item)));
}

/** Each topic that has posts. All posts together (null) come last, if the topics cover too few of them. */
async function seriesToScan(
  db: Database,
  filters: Filters,
): Promise<{ topic: string | null; posts: number }[]> {
  const { total } = await summarize(db, filters);
  if (filters.topic) return [{ topic: filters.topic, posts: total }];
  const topics = (await compareTopics(db, filters)).map(({ topic, total }) => ({ topic, posts: total }));
  const tagged = topics.reduce((sum, { posts }) => sum + posts, 0);
  return [...topics, ...(tagged < total / 2 ? [{ topic: null, posts: total }] : [])].filter(
    ({ posts }) => posts > 0,
  );
}

function overlap(one: Change, other: Change): boolean {
  return one.direction === other.direction && one.from < other.to && other.from < one.to;
}
