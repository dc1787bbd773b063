import type { Alert } from '@undertone/contract';
import { type Post, startOf, wordsOf } from '@undertone/core';
import { type Database, findPostsByRef, listTopics } from '@undertone/store';
import { MOST_WITH_THEMES, themesOf } from '../changes/causes.js';
import { shareAnswer } from '../share-answer.js';
import { rankTerms } from '../terms/rank.js';
import { type AlertQuery, type AlertRecord, listPostKeys, listRecords } from './records.js';

const TERMS_SHOWN = 5;
const POSTS_SHOWN = 3;
const CHARACTERS_RANKED = 2000;

/** Newest first. Terms, themes and posts are read now, so that no word of a deleted post is kept. */
export async function listAlerts(db: Database, query: AlertQuery): Promise<Alert[]> {
  const topics = await listTopics(db);
  const alerts: Alert[] = [];
  for (const record of await listRecords(db, query)) {
    const { id, topic, kind, firedAt, resolvedAt, resolution, recent, baseline, usualNegative } = record;
    const ownWords = [topic, ...(topics.find(({ name }) => name === topic)?.terms ?? [])];
    const range = { from: baseline.from, to: recent.to };
    const themes =
      alerts.length < MOST_WITH_THEMES
        ? await themesOf(db, { topic }, { direction: 'worse', recent, baseline })
        : [];
    alerts.push({
      id,
      topic,
      kind,
      state: resolvedAt ? 'resolved' : 'firing',
      firedAt: firedAt.toISOString(),
      resolvedAt: resolvedAt?.toISOString() ?? null,
      resolution,
      recent,
      baseline,
      usualNegative,
      ...(await shareAnswer(db, ['alert', id, ownWords], () => explain(db, record, ownWords), range)),
      themes,
    });
  }
  return alerts;
}

/** Finds what the recent negative posts say that earlier posts did not. Only posts still stored count. */
async function explain(
  db: Database,
  { id, recent }: AlertRecord,
  ignore: string[],
): Promise<Pick<Alert, 'terms' | 'posts'>> {
  const posts = await findPostsByRef(db, await listPostKeys(db, id));
  const complaints = posts.filter((post) => post.createdAt >= recent.from && post.sentiment === 'negative');
  const earlier = posts.filter((post) => post.createdAt < recent.from);
  const ranked = await rankTerms(
    { negative: complaints.map(rankedText), positive: earlier.map(rankedText) },
    { ignore, limit: TERMS_SHOWN },
  );
  const terms = ranked.filter(({ sentiment }) => sentiment === 'negative').map(({ term }) => term);
  return { terms, posts: examplesOf(terms, complaints) };
}

function rankedText({ text }: Post): string {
  return startOf(text, CHARACTERS_RANKED);
}

/** For each leading term the most negative post that holds it, and then the most negative of the rest. */
function examplesOf(terms: string[], complaints: Post[]): Post[] {
  const spaced = (text: string): string => ` ${wordsOf(text).join(' ')} `;
  const examples = new Set<Post>();
  for (const term of terms.slice(0, POSTS_SHOWN).map(spaced)) {
    const example = complaints.find((post) => !examples.has(post) && spaced(post.text).includes(term));
    if (example) examples.add(example);
  }
  return [...new Set([...examples, ...complaints])].slice(0, POSTS_SHOWN);
}
