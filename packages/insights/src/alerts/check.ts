import {
  type CountedPost,
  type Database,
  hasWaitingPosts,
  listCountedPosts,
  listTopics,
  type PostFilters,
  type ServiceContext,
  summarize,
  topicsBeingRetagged,
  topicsWithComplaints,
  transaction,
} from '@undertone/store';
import { Baseline } from '../changes/baseline.js';
import { type Figures, figuresOf } from '../changes/describe.js';
import type { Episode } from '../changes/finder.js';
import { followPeriod, type Incident, stateOf } from '../changes/incident.js';
import { readCounts, type TopicCounts } from '../changes/read-counts.js';
import { withoutRepeats } from '../changes/repeats.js';
import { HISTORY_MS, LEAST_POSTS, WINDOWS } from '../changes/rule.js';
import { scan } from '../changes/scan.js';
import { DAY_MS, HOUR_MS, type Period, SLOT_MS, slotStart, toIsoPeriod } from '../changes/series.js';
import { queueAlert } from '../webhook/queue.js';
import {
  addAlert,
  type AlertRecord,
  listFiring,
  listRecords,
  markHigh,
  markResolved,
  type Resolution,
} from './records.js';

/** Per window. Terms are ranked from these at every reading, so they are few. */
const POSTS_KEPT = 100;
const POSTS_SEARCHED = 5000;

/** Makes the check that fires and resolves alerts as of a given time. One may run at a time. */
export function alertChecker({ db, log, settings }: ServiceContext): (now: Date) => Promise<void> {
  const hasWebhook = settings.alertWebhookUrl !== undefined;
  /** What each topic's counts were when it was last found calm. */
  const calmWith = new Map<string, string>();

  async function check(now: Date): Promise<void> {
    const topics = (await listTopics(db)).map((topic) => topic.name);
    const firing = await listFiring(db);
    // While tags are being changed, the recent posts have them and the older ones do not.
    const retagging = await topicsBeingRetagged(db);
    const active = await topicsWithComplaints(db, {
      arrivedSince: new Date(now.getTime() - HOUR_MS),
      writtenSince: new Date(now.getTime() - DAY_MS),
    });

    for (const alert of firing) if (!topics.includes(alert.topic)) await resolve(alert, 'topic-deleted', now);
    const faults: unknown[] = [];
    for (const topic of topics.filter((name) => !retagging.includes(name))) {
      const alert = firing.find((open) => open.topic === topic);
      try {
        if (alert) await follow(alert, now);
        else if (active.includes(topic)) await examine(topic, now);
      } catch (error) {
        // The other topics still get their check.
        faults.push(error);
      }
    }
    if (faults.length > 0) throw faults[0];
  }

  async function examine(topic: string, now: Date): Promise<void> {
    const filters = historyOf(topic, now);
    const summary = await summarize(db, filters);
    const seen = JSON.stringify([filters.from, summary]);
    if (calmWith.get(topic) === seen) return;

    const counts = await readCounts(db, { ...filters, real: true }, summary.total);
    // Later times were recorded before the clock was set back, and must not hold back a new alert.
    const latest = new Date(now.getTime() + SLOT_MS);
    const [last] = await listRecords(db, { topic, to: latest, limit: 1 });
    const endedAt = last?.resolvedAt && last.resolvedAt > latest ? last.firedAt : last?.resolvedAt;
    const lastEnd = endedAt?.getTime() ?? -Infinity;
    const episodes = await scan(counts, now.getTime(), last?.resolution === 'expired' ? undefined : lastEnd);
    const episode = episodes.at(-1);
    if (episode && episode.incident.to > lastEnd && isUnderWay(episode, now.getTime())) {
      const figures = figuresAt(episode, now.getTime());
      const complaints = await readPosts(db, { topic, sentiment: 'negative' }, figures.recent);
      if (areLive(complaints)) return fire(topic, figures, complaints, now);
    }
    calmWith.set(topic, seen);
  }

  async function fire(topic: string, figures: Figures, complaints: CountedPost[], now: Date): Promise<void> {
    const earlier = await readPosts(db, { topic }, figures.baseline);
    const posts = [...complaints.slice(-POSTS_KEPT), ...earlier.slice(-POSTS_KEPT)];
    await transaction(db, async (tx) => {
      const id = await addAlert(tx, topic, figures, posts);
      if (id !== undefined && hasWebhook) await queueAlert(tx, { id, topic }, 'firing', now);
    });
    log.warn(
      { topic, recent: figures.recent, baseline: figures.baseline },
      `Alert: ${figures.kind === 'surge' ? 'complaints have surged' : 'the share of negative posts has risen'}`,
    );
  }

  async function follow(alert: AlertRecord, now: Date): Promise<void> {
    if (now.getTime() - alert.firedAt.getTime() >= DAY_MS) return resolve(alert, 'expired', now);
    const filters = historyOf(alert.topic, now);
    const counts = await readCounts(db, { ...filters, real: true }, (await summarize(db, filters)).total);
    const incident = await toIncident(alert, counts);
    const state = stateOf(incident, now.getTime());
    if (state === 'high') return markHigh(db, alert.id, now);
    // A topic whose posts are stuck before scoring has not gone quiet.
    const since = new Date(followPeriod(incident, now.getTime()).from);
    if (state === 'quiet' && (await hasWaitingPosts(db, alert.topic, since, now))) return;
    if (state !== null) await resolve(alert, state, now);
  }

  async function resolve(alert: AlertRecord, resolution: Resolution, now: Date): Promise<void> {
    await transaction(db, async (tx) => {
      if ((await markResolved(tx, alert.id, resolution, now)) && hasWebhook)
        await queueAlert(tx, alert, 'resolved', now);
    });
    log.info({ topic: alert.topic, resolution }, 'Alert resolved');
  }

  return check;
}

function historyOf(topic: string, now: Date): { topic: string; from: string; to: string } {
  return { topic, ...toIsoPeriod({ from: slotStart(now.getTime() - HISTORY_MS), to: now.getTime() }) };
}

/** Posts that come late can show a change that has been over for a while, for its length. */
function isUnderWay({ incident, ongoing, from, to }: Episode, now: number): boolean {
  return ongoing && incident.direction === 'worse' && now - to <= Math.max(SLOT_MS, (to - from) / 2);
}

/** Over the shortest window that holds most of the episode's complaints. */
function figuresAt({ incident, from }: Episode, now: number): Figures {
  const { baseline } = incident;
  const complaintsSince = (time: number): number => baseline.series.count(time, now).negative;
  const window = WINDOWS.find(
    ({ ms }) => ms >= incident.to - incident.from && complaintsSince(now - ms) >= 0.8 * complaintsSince(from),
  );
  const recent = { from: now - (window?.ms ?? DAY_MS), to: now };
  return figuresOf(incident, recent, baseline.until(Math.min(recent.from, from + SLOT_MS)));
}

/** Imports and a source's history help to say what is usual, but raise no alert. */
function areLive(complaints: CountedPost[]): boolean {
  return complaints.filter((post) => post.live).length >= Math.max(LEAST_POSTS, complaints.length / 2);
}

async function readPosts(
  db: Database,
  filters: PostFilters,
  { from, to }: Figures['recent'],
): Promise<CountedPost[]> {
  const posts = await listCountedPosts(db, { ...filters, from, to, real: true }, POSTS_SEARCHED);
  return withoutRepeats(posts, Math.min(Date.parse(to) - Date.parse(from), DAY_MS));
}

async function toIncident(alert: AlertRecord, counts: TopicCounts): Promise<Incident> {
  const recent = periodOf(alert.recent);
  const before = periodOf(alert.baseline);
  const earlierChanges = await scan(counts, before.to);
  const baseline = new Baseline(counts.seriesFor(recent.to - recent.from), before, earlierChanges);
  const { kind, highAt } = alert;
  return { kind, direction: 'worse', ...recent, recent: alert.recent, baseline, highAt: highAt.getTime() };
}

function periodOf({ from, to }: Figures['recent']): Period {
  return { from: Date.parse(from), to: Date.parse(to) };
}
