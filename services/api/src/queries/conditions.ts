import type { Filters } from '@undertone/contract';
import { searchPhrase } from '@undertone/store';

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
