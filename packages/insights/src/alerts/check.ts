import { type Database, listTopics, type ServiceContext, transaction } from '@undertone/store';
import { baselineEstimator } from './baselines.js';
import { countRoughly, countTexts, NO_POSTS, type Period, windowsAt } from './counts.js';
import { queueDelivery } from './deliveries.js';
import { addAlert, listFiring, markHigh, markResolved, type OpenAlert } from './records.js';
import {
  isHigh,
  type Resolution,
  resolutionOf,
  shareOf,
  shouldFire,
  type Tally,
  THRESHOLDS,
} from './rule.js';

/** Makes the check that fires and resolves alerts as of a given time. One may run at a time. */
export function alertChecker({ db, log, settings }: ServiceContext): (now: Date) => Promise<void> {
  const estimateBaselines = baselineEstimator(db);
  const hasWebhook = settings.alertWebhookUrl !== undefined;

  async function check(now: Date): Promise<void> {
    const windows = windowsAt(now);
    const topics = (await listTopics(db)).map((topic) => topic.name);
    const firing = await listFiring(db);
    const calm = topics.filter((topic) => !firing.some((alert) => alert.topic === topic));

    // Leaving out copies only lowers a count, so what has too few posts here has too few.
    const rough = await countRoughly(db, calm, windows.recent);
    const busy = calm.filter((topic) => hasEnoughPosts(rough.get(topic)));
    const counts = await countTexts(db, [...busy, ...firing.map((alert) => alert.topic)], windows.recent);
    const recent = (topic: string): Tally => counts.get(topic) ?? NO_POSTS;

    for (const alert of firing) {
      if (topics.includes(alert.topic)) await follow(alert, recent(alert.topic), now);
      else await resolve(alert, 'topic-deleted', now);
    }

    const sour = busy.filter(
      (topic) => hasEnoughPosts(recent(topic)) && shareOf(recent(topic)) >= THRESHOLDS.rise,
    );
    const estimates = await estimateBaselines(sour, windows.baseline);
    const suspects = sour.filter((topic) => shouldFire(recent(topic), estimates.get(topic)!));
    for (const [topic, baseline] of await countTexts(db, suspects, windows.baseline)) {
      if (shouldFire(recent(topic), baseline)) await fire(topic, recent(topic), baseline, now);
    }
  }

  async function fire(topic: string, recent: Tally, baseline: Tally, now: Date): Promise<void> {
    await transaction(db, async (tx) => {
      const id = await addAlert(tx, { topic, recent, baseline }, now);
      if (id !== undefined && hasWebhook) await queueDelivery(tx, id, 'firing', now);
    });
    log.warn({ topic, recent, baseline }, 'Alert: the share of negative posts has risen');
  }

  async function follow(alert: OpenAlert, recent: Tally, now: Date): Promise<void> {
    if (isHigh(recent, alert.baseline)) await markHigh(db, alert.id, now);
    const resolution = resolutionOf(alert, recent, now.getTime());
    // A topic whose posts are stuck before scoring has not gone quiet.
    if (resolution === 'quiet' && (await hasWaitingPosts(db, alert.topic, windowsAt(now).recent))) return;
    if (resolution !== null) await resolve(alert, resolution, now);
  }

  async function resolve({ id, topic }: OpenAlert, resolution: Resolution, now: Date): Promise<void> {
    await transaction(db, async (tx) => {
      if ((await markResolved(tx, id, resolution, now)) && hasWebhook)
        await queueDelivery(tx, id, 'resolved', now);
    });
    log.info({ topic, resolution }, 'Alert resolved');
  }

  return check;
}

function hasEnoughPosts({ total, negative } = NO_POSTS): boolean {
  return total >= THRESHOLDS.recentPosts && negative >= THRESHOLDS.recentPosts * THRESHOLDS.rise;
}

async function hasWaitingPosts(db: Database, topic: string, { from, to }: Period): Promise<boolean> {
  const sql =
    'select from inbox where not bulk and created_at >= $1 and created_at < $2 and $3 = any(topics) limit 1';
  return (await db.query(sql, [from, to, topic])).rowCount === 1;
}
