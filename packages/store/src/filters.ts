import type { Sentiment } from '@undertone/core';
import { searchQuery } from './search-words.js';

export interface PostFilters {
  topic?: string;
  source?: string;
  sentiment?: Sentiment;
  language?: string;
  author?: string;
  q?: string;
  /** ISO 8601 times: `from` is inclusive and `to` exclusive. */
  from?: string;
  to?: string;
  /** Final results of any built-in model but this one. */
  outdatedBy?: string;
}

/** SQL for the results that a newer built-in model could improve. */
export const BY_BUILTIN_MODEL = `scorer = 'builtin' and not provisional and uncorrected_sentiment is null`;

/** Collects a query's values, and gives the placeholder for each. */
export class SqlValues {
  readonly list: unknown[] = [];

  add(value: unknown): string {
    return `$${this.list.push(value)}`;
  }
}

interface Filter {
  /** The condition on `posts`. */
  sql(value: string, values: SqlValues): string;
  /** The rollups can serve this filter. A filter without this mark is counted from the posts. */
  inRollups?: true;
}

/** The one description of each filter, so that it means the same on every route. */
const FILTERS: Record<keyof PostFilters, Filter> = {
  topic: { sql: (topic, values) => `topics @> ${values.add([topic])}`, inRollups: true },
  source: { sql: (source, values) => `source = ${values.add(source)}`, inRollups: true },
  sentiment: { sql: (sentiment, values) => `sentiment = ${values.add(sentiment)}`, inRollups: true },
  from: { sql: (time, values) => `created_at >= ${values.add(time)}`, inRollups: true },
  to: { sql: (time, values) => `created_at < ${values.add(time)}`, inRollups: true },
  language: { sql: (language, values) => `language = ${values.add(language)}`, inRollups: true },
  author: { sql: (author, values) => `author = ${values.add(author)}` },
  q: { sql: searchCondition },
  outdatedBy: {
    sql: (model, values) => `${BY_BUILTIN_MODEL} and model is distinct from ${values.add(model)}`,
  },
};

export function postConditions(filters: PostFilters, values: SqlValues): string {
  return ['true', ...filtersInUse(filters).map(([filter, value]) => filter.sql(value, values))].join(' and ');
}

export function rollupsCanServe(filters: PostFilters): boolean {
  return filtersInUse(filters).every(([filter]) => filter.inRollups);
}

/** The rollup rows of the filters' topic, source and language. The caller chooses the times and the sentiment's column. */
export function rollupConditions({ topic, source, language }: PostFilters, values: SqlValues): string {
  return `topic = ${values.add(topic ?? '')} and ${postConditions({ source, language }, values)}`;
}

function filtersInUse(filters: PostFilters): [Filter, string][] {
  return Object.entries(FILTERS).flatMap(([name, filter]): [Filter, string][] => {
    const value = name === 'q' ? filters.q?.trim() : filters[name as keyof PostFilters];
    return value ? [[filter, value]] : [];
  });
}

function searchCondition(q: string, values: SqlValues): string {
  const query = searchQuery(q);
  return query ? `words @@ ${values.add(query)}::tsquery` : 'false';
}
