import { readQuotaStatus, xPostsThisMonth, latestCommit } from '@undertone/store';
import { z } from 'zod';
import type { ApiContext, App } from '../context.js';
import { readInTime } from '../postgres-health.js';
import { readStatus } from '../queries/status.js';

/** One value, or one for each of a label's values. Those are our own names, and need no escaping. */
type Samples = number | null | { label: string; values: [string, number][] };

export function metricsRoutes(app: App, context: ApiContext): void {
  app.get(
    '/metrics',
    {
      schema: {
        operationId: 'getMetrics',
        tags: ['Operations'],
        summary: 'The whole system, for Prometheus',
        produces: ['text/plain'],
        response: { 200: z.string() },
      },
    },
    async (_, reply) =>
      reply
        .type('text/plain; version=0.0.4; charset=utf-8')
        .send(await readInTime(context.statusDb, () => readMetrics(context))),
  );
}

async function readMetrics(context: ApiContext): Promise<string> {
  const { statusDb: db } = context;
  const [status, quota, { scored }, xPosts] = await Promise.all([
    readStatus(context),
    readQuotaStatus(db),
    latestCommit(db),
    xPostsThisMonth(db),
  ]);
  const { oldestWaitingAt } = status.inbox;
  const waited = oldestWaitingAt === null ? 0 : Math.max(0, Date.now() - Date.parse(oldestWaitingAt)) / 1000;
  const byFeature = (count: 'requests' | 'rateLimited'): Samples => ({
    label: 'feature',
    values: quota.features.map((row) => [row.feature, row[count]]),
  });

  return [
    metric('posts_scored_total', 'Results written.', scored),
    metric('pending_posts', 'Accepted and not yet scored.', status.pending),
    metric('hub_lag_events', 'Events in the hub that no consumer has read.', status.hub.lag),
    metric('inbox_posts', 'Posts that wait for a worker.', status.inbox.waiting),
    metric(
      'oldest_waiting_seconds',
      'How long the oldest post in the inbox, or a checkpoint behind unread events, has waited.',
      Math.max(waited, status.hub.unmovedSeconds),
    ),
    metric('retagging_posts', 'Stored posts that wait for a changed topic.', status.retagging),
    metric('rescoring_posts', 'Stored posts that wait for a new result.', status.rescoring),
    metric('provisional_posts', 'Stored posts with a provisional result.', status.provisional),
    metric(
      'model_fallback',
      '1 while the neural model cannot be loaded.',
      Number(status.scoring.fallbackReason !== null),
    ),
    metric('failures', 'Entries in /v1/failures.', status.failures),
    metric('problems', 'Entries in the problems of /v1/status.', status.problems.length),
    metric('workers', 'Live workers.', status.workers),
    metric('consumers', 'Live consumers.', status.consumers),
    metric('hub_up', '1 while the hub answers.', Number(status.hub.state === 'running')),
    metric('scoring_paused', '1 while scoring is paused.', Number(status.scoring.state === 'paused')),
    metric('source_up', '1 unless the source is paused.', {
      label: 'source',
      values: status.sources.map(({ name, state }) => [name, Number(state !== 'paused')]),
    }),
    metric('azure_requests_total', 'Requests to Azure AI Language.', byFeature('requests')),
    metric('azure_rate_limited_total', 'Requests that Azure answered with 429.', byFeature('rateLimited')),
    metric('azure_requests_per_minute_limit', 'The quota of each feature.', quota.requestsPerMinute),
    metric('azure_records_this_month', 'Billed text records.', quota.recordsThisMonth),
    metric('azure_monthly_records_limit', 'AZURE_MONTHLY_RECORDS.', quota.monthlyRecords),
    metric('x_posts_this_month', 'Posts bought from X.', xPosts),
  ].join('');
}

function metric(shortName: string, help: string, samples: Samples): string {
  if (samples === null) return '';
  const name = `undertone_${shortName}`;
  const lines =
    typeof samples === 'number'
      ? [`${name} ${samples}\n`]
      : samples.values.map(([key, value]) => `${name}{${samples.label}="${key}"} ${value}\n`);
  return `# HELP ${name} ${help}\n# TYPE ${name} ${name.endsWith('_total') ? 'counter' : 'gauge'}\n${lines.join('')}`;
}
