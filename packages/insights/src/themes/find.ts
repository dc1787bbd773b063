import type { Theme } from '@undertone/contract';
import type { Sentiment } from '@undertone/core';
import {
  countSearches,
  type Database,
  findPostsByKey,
  type PostFilters,
  type SampledPost,
  samplePosts,
  summarize,
} from '@undertone/store';
import { periodBefore } from '../compare.js';
import { answerInTurn, topicsOf } from '../ranking/question.js';
import { inRankingThread } from '../ranking/thread.js';
import { toSearch } from './search.js';

/** A theme that is not counted yet. */
interface Draft extends Pick<Theme, 'label' | 'words' | 'q' | 'sentiment'> {
  /** About how many posts it accounts for. */
  weight: number;
  examples: SampledPost[];
}

interface Sample {
  sentiment: Sentiment;
  total: number;
  posts: SampledPost[];
}

const SAMPLE = 2500;
/** The sample size for the posts to compare with, and for answers that need several rankings. */
const SMALL_SAMPLE = 1000;
/** The longest search that the API accepts. */
const LONGEST_SEARCH = 512;
/** Kept long, since each list of changes or alerts needs up to ten sets of themes, mostly for the past. */
const NEW_THEMES_KEPT_MS = 3_600_000;

/** What the matching posts complain of and praise, the weightiest first. */
export function findThemes(db: Database, filters: PostFilters, limit = 8): Promise<Theme[]> {
  const period = periodBefore(filters);
  const before = period ? { ...filters, ...period } : undefined;
  return answerInTurn(db, ['themes', filters, limit], { from: before?.from, to: filters.to }, async () => {
    const counts = await summarize(db, { ...filters, sentiment: undefined });
    const read = (sentiment: Sentiment, size: number): Promise<Sample> =>
      readSample(db, filters, sentiment, size, counts[sentiment]);
    const [first, second] = await Promise.all([
      read(filters.sentiment ?? 'negative', SAMPLE),
      read(filters.sentiment === 'positive' ? 'negative' : 'positive', SMALL_SAMPLE),
    ]);
    const options = { onlyNew: false, limit };
    const drafts = await draftThemes(db, filters, first, second, options);
    if (!filters.sentiment) drafts.push(...(await draftThemes(db, filters, second, first, options)));
    const chosen = withoutRepeats(drafts.sort((a, b) => b.weight - a.weight)).slice(0, limit);
    return countThemes(db, chosen, filters, counts[filters.sentiment ?? 'total'], before);
  });
}

/** The themes of one sentiment that are clearly commoner in the filters' range than from `baselineFrom` up to it. */
export function findNewThemes(
  db: Database,
  filters: PostFilters,
  { sentiment, baselineFrom }: { sentiment: Sentiment; baselineFrom: string },
  limit = 3,
): Promise<Theme[]> {
  const before = { ...filters, from: baselineFrom, to: filters.from };
  const question = ['new themes', filters, sentiment, baselineFrom, limit];
  const scope = { from: baselineFrom, to: filters.to, keptMs: NEW_THEMES_KEPT_MS };
  return answerInTurn(db, question, scope, async () => {
    const [counts, countsBefore] = await Promise.all([summarize(db, filters), summarize(db, before)]);
    const [recent, baseline] = await Promise.all([
      readSample(db, filters, sentiment, SMALL_SAMPLE, counts[sentiment]),
      readSample(db, before, sentiment, SMALL_SAMPLE, countsBefore[sentiment]),
    ]);
    const drafts = await draftThemes(db, filters, recent, baseline, { onlyNew: true, limit });
    return countThemes(db, drafts, filters, counts.total, before);
  });
}

async function readSample(
  db: Database,
  filters: PostFilters,
  sentiment: Sentiment,
  size: number,
  total: number,
): Promise<Sample> {
  return { sentiment, total, posts: await samplePosts(db, { ...filters, sentiment }, { size, total }) };
}

async function draftThemes(
  db: Database,
  filters: PostFilters,
  { sentiment, total, posts }: Sample,
  others: Sample,
  options: { onlyNew: boolean; limit: number },
): Promise<Draft[]> {
  // The user's search is appended to the theme's words, where a leading OR would become an operator.
  const asked = filters.q?.trim() ? ` ${filters.q.trim().replace(/^OR\b/, 'or')}` : '';
  const names = (await topicsOf(db, filters)).flatMap(({ name, terms }) => [name, ...terms]);
  const ranked = await inRankingThread('rankThemes', {
    ...options,
    posts,
    others: others.posts.slice(0, SMALL_SAMPLE),
    ignore: [...names, ...asked.split(/[\s"“”„]+/)],
    searchLength: LONGEST_SEARCH - asked.length,
  });
  return ranked.map(({ label, words, score, examples }) => ({
    label,
    words,
    q: toSearch(words) + asked,
    sentiment,
    weight: score * total,
    examples: examples.map((index) => posts[index]!),
  }));
}

/** A subject that is both criticised and praised is listed once: its counts show both sides. */
function withoutRepeats(drafts: Draft[]): Draft[] {
  const kept: Draft[] = [];
  for (const draft of drafts) {
    const repeats = ({ sentiment, words }: Draft): boolean =>
      sentiment !== draft.sentiment && (words.includes(draft.words[0]!) || draft.words.includes(words[0]!));
    if (!kept.some(repeats)) kept.push(draft);
  }
  return kept;
}

async function countThemes(
  db: Database,
  drafts: Draft[],
  filters: PostFilters,
  allPosts: number,
  before: PostFilters | undefined,
): Promise<Theme[]> {
  if (drafts.length === 0) return [];
  const searches = drafts.map(({ q }) => q);
  const counts = await countSearches(db, filters, searches);
  const previousShares = before && (await sharesOf(db, before, searches));
  const themes: Theme[] = [];
  for (const [index, { label, words, q, sentiment, examples }] of drafts.entries()) {
    const count = counts[index]!;
    if (count.total === 0) continue;
    themes.push({
      label,
      words,
      q,
      sentiment,
      ...count,
      share: toShare(count.total, allPosts),
      previousShare: previousShares?.[index] ?? null,
      examples: await findPostsByKey(db, examples),
    });
  }
  return themes;
}

/** The share of the matching posts that each search finds; none if no post matches. */
async function sharesOf(db: Database, filters: PostFilters, searches: string[]): Promise<number[]> {
  const { total } = await summarize(db, filters);
  if (total === 0) return [];
  return (await countSearches(db, filters, searches)).map((count) => toShare(count.total, total));
}

/** Posts may have arrived between the two counts. */
function toShare(part: number, whole: number): number {
  return Math.round((part / Math.max(part, whole)) * 10_000) / 10_000;
}
