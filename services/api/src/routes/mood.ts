import {
  aspectsSchema,
  type Filters,
  filtersAnd,
  intervalSchema,
  limitParameter,
  summarySchema,
  textParameter,
  timeseriesSchema,
} from '@undertone/contract';
import { countBetween, newestAspects, type Queryable, spanOfPosts, summarize } from '@undertone/store';
import { Info } from 'luxon';
import type { ApiContext, App } from '../context.js';
import { Problem } from '../http/problem.js';
import { countAspects } from '../queries/aspects.js';
import { bucketStarts, INTERVAL_MS, intervalFor } from '../queries/buckets.js';

const MOST_BUCKETS = 50_000;
const ASPECTS_SAMPLE = 20_000;

export const timezoneSchema = textParameter
  .refine((name) => Info.isValidIANAZone(name), 'must be a time zone name such as Europe/Paris')
  .default('UTC')
  .describe('The time zone in which days and hours begin, such as Europe/Paris');

export function moodRoutes(app: App, { queries }: ApiContext): void {
  app.get(
    '/v1/summary',
    {
      schema: {
        operationId: 'getSummary',
        tags: ['Mood'],
        summary: 'How people feel',
        querystring: filtersAnd({}),
        response: { 200: summarySchema },
      },
    },
    ({ query }) => summarize(queries, query),
  );

  app.get(
    '/v1/timeseries',
    {
      schema: {
        operationId: 'getTimeseries',
        tags: ['Mood'],
        summary: 'How that changes over time',
        querystring: filtersAnd({
          interval: intervalSchema
            .optional()
            .describe('The length of a bucket; by default it suits the range'),
          timezone: timezoneSchema,
        }),
        response: { 200: timeseriesSchema },
      },
    },
    async ({ query }) => {
      const { from, to } = await spanOf(queries, query);
      const { timezone, interval = intervalFor(to - from) } = query;
      if ((to - from) / INTERVAL_MS[interval] > MOST_BUCKETS) {
        const [first, last] = [from, to - 1].map((time) => new Date(time).toISOString().slice(0, 10));
        const what = query.from || query.to ? 'The times asked for' : 'The matching posts';
        throw new Problem(
          400,
          `${what} run from ${first} to ${last}, which is more than ${MOST_BUCKETS} buckets. ` +
            `Set from and to closer together${interval === 'day' ? '' : ', or use a longer interval'}`,
        );
      }
      const starts = bucketStarts(from, to, interval, Info.normalizeZone(timezone));
      const counts = await countBetween(queries, query, [from, ...starts.slice(1), to]);
      const buckets = starts.map((start, index) => ({
        start: new Date(start).toISOString(),
        ...counts[index]!,
      }));
      return { interval, timezone, buckets };
    },
  );

  app.get(
    '/v1/aspects',
    {
      schema: {
        operationId: 'listAspects',
        tags: ['Mood'],
        summary: "What the opinions are about, from Azure's opinion mining",
        querystring: filtersAnd({ limit: limitParameter(50, 1000) }),
        response: { 200: aspectsSchema },
      },
    },
    async ({ query }) => {
      const { posts, complete } = await newestAspects(queries, query, ASPECTS_SAMPLE);
      return {
        items: countAspects(posts.flat(), query.limit),
        sample: { posts: posts.length, complete },
      };
    },
  );
}

/** The time asked for; where an end is open, it lies at the oldest or newest matching post. */
async function spanOf(db: Queryable, filters: Filters): Promise<{ from: number; to: number }> {
  if (filters.from && filters.to) return { from: Date.parse(filters.from), to: Date.parse(filters.to) };
  const { first, last } = await spanOfPosts(db, filters);
  if (first === null || last === null) return { from: 0, to: 0 };
  return {
    from: filters.from ? Date.parse(filters.from) : first.getTime(),
    to: filters.to ? Date.parse(filters.to) : last.getTime() + 1,
  };
}
