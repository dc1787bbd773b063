import { searchPhrase } from '@undertone/store';
import type { Filters } from '../schemas.js';

/** Collects a query's values, and gives the placeholder for each. */
export class Values {
  readonly list: unknown[] = [];

  add(value: unknown): string {
    return `$${this.list.push(value)}`;
  }
}

/** The one place where filters become SQL on `posts`, so that they mean the same on every route. */
export function postConditions(filters: Filters, values: Values): string {
  const conditions = ['true'];
  for (const column of ['source', 'sentiment', 'language', 'author'] as const) {
    if (filters[column]) conditions.push(`${column} = ${values.add(filters[column])}`);
  }
  if (filters.topic) conditions.push(`topics @> ${values.add([filters.topic])}`);
  if (filters.from) conditions.push(`created_at >= ${values.add(filters.from)}`);
  if (filters.to) conditions.push(`created_at < ${values.add(filters.to)}`);
  if (filters.q?.trim()) {
    const query = searchQuery(filters.q);
    conditions.push(query ? `words @@ ${values.add(query)}::tsquery` : 'false');
  }
  return conditions.join(' and ');
}

/** The rollup rows that count the posts of the filters' topic and source. */
export function rollupConditions({ topic, source }: Filters, values: Values): string {
  return `topic = ${values.add(topic ?? '')}${source ? ` and source = ${values.add(source)}` : ''}`;
}

/**
 * The hours in which the rollups know of such posts, as a condition on `posts`. It changes no result,
 * but spares a search for an old topic's newest post the walk past every newer one.
 */
export function withinKnownHours(filters: Filters, values: Values): string {
  if (!filters.topic && !filters.sentiment) return 'true';
  const count = filters.sentiment ?? 'positive + neutral + negative + mixed + unscored';
  const hours = `rollups where minutes = 60 and ${rollupConditions(filters, values)} and ${count} > 0`;
  return `created_at >= (select min(bucket) from ${hours})
    and created_at < (select max(bucket) + interval '1 hour' from ${hours})`;
}

const SEARCH_PART = /(-?)(?:["“”„]([^"“”„]*)["“”„]?|([^\s"“”„]+))/g;

/** Words, "phrases" and -exclusions as a `tsquery`; empty if there is no word among them. */
export function searchQuery(q: string): string {
  return [...q.matchAll(SEARCH_PART)]
    .flatMap(([, minus, quoted, bare]) => {
      const phrase = searchPhrase(quoted ?? bare ?? '');
      return phrase ? `${minus ? '!' : ''}(${phrase})` : [];
    })
    .join(' & ');
}
