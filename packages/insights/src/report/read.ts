import type { Change, Comparison, Filters, Summary, Theme } from '@undertone/contract';
import type { Post } from '@undertone/core';
import { countBetween, type Database, listPosts, spanOfPosts, summarize } from '@undertone/store';
import { listChanges } from '../changes/list.js';
import type { Period } from '../changes/series.js';
import { compareTopics, periodBefore } from '../compare.js';
import { findThemes } from '../themes/find.js';
import { barsFor, type BarSize } from './bars.js';

const MOST_CHANGES = 10;
const MOST_TOPICS = 20;
const THEMES_SHOWN = { negative: 6, positive: 4 };
const POSTS_SHOWN = { negative: 3, positive: 2 };
const POSTS_WEIGHED = 30;

type Side = keyof typeof POSTS_SHOWN;

export interface Report {
  filters: Filters;
  timezone: string;
  madeAt: number;
  summary: Summary;
  previous: Summary | null;
  barSize: BarSize;
  /** The bars' edges, one more than the bars. Empty if there are no posts and no times were asked for. */
  edges: number[];
  bars: Summary[];
  /** Oldest first, as on the chart. */
  changes: Change[];
  topics: Comparison[];
  complaints: Theme[];
  praise: Theme[];
  posts: Post[];
}

/** Uses the same queries as the other routes, so that the report's figures match theirs. */
export async function readReport(db: Database, filters: Filters, timezone: string): Promise<Report> {
  const summary = await summarize(db, filters);
  const before = periodBefore(filters);
  const span = await spanOf(db, filters);
  const { size: barSize, edges } = barsFor(span ?? { from: 0, to: 1 }, summary.total, timezone);
  const isAsked = (side: Side): boolean => (filters.sentiment ?? side) === side;
  const themes = async (sentiment: Side): Promise<Theme[]> =>
    isAsked(sentiment) ? findThemes(db, { ...filters, sentiment }, THEMES_SHOWN[sentiment]) : [];
  const posts = async (side: Side): Promise<Post[]> => (isAsked(side) ? tellingPosts(db, filters, side) : []);

  return {
    filters,
    timezone,
    madeAt: Date.now(),
    summary,
    previous: before ? await summarize(db, { ...filters, ...before }) : null,
    barSize,
    edges: span ? edges : [],
    bars: span ? await countBetween(db, filters, edges) : [],
    changes: (await listChanges(db, filters)).slice(0, MOST_CHANGES).reverse(),
    topics: filters.topic
      ? []
      : (await compareTopics(db, filters)).filter(({ total }) => total > 0).slice(0, MOST_TOPICS),
    complaints: await themes('negative'),
    praise: await themes('positive'),
    posts: [...(await posts('negative')), ...(await posts('positive'))],
  };
}

/** The time asked for; where an end is open, it lies at the oldest or newest matching post. */
async function spanOf(db: Database, filters: Filters): Promise<Period | undefined> {
  const { first, last } = await spanOfPosts(db, filters);
  const from = filters.from ? Date.parse(filters.from) : first?.getTime();
  const to = filters.to ? Date.parse(filters.to) : last ? last.getTime() + 1 : undefined;
  return from === undefined || to === undefined ? undefined : { from, to };
}

/**
 * Posts to quote: the most liked, then the strongest. Short texts come last, and no two posts share an author
 * or a text.
 */
async function tellingPosts(db: Database, filters: Filters, sentiment: Side): Promise<Post[]> {
  const list = async (sort: Side | 'likes'): Promise<Post[]> =>
    (await listPosts(db, { ...filters, sentiment }, { limit: POSTS_WEIGHED, sort })).posts;
  const candidates = [...(await list('likes')).filter(({ likes }) => likes), ...(await list(sentiment))];
  const chosen: Post[] = [];
  for (const post of [...candidates.filter(({ text }) => text.length >= 60), ...candidates]) {
    const isRepeat = chosen.some(
      ({ text, author }) => text === post.text || (author && author === post.author),
    );
    if (!isRepeat) chosen.push(post);
  }
  return chosen.slice(0, POSTS_SHOWN[sentiment]);
}
