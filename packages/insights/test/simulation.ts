// Seeded random topics, run through the rule that ships. Shared by the tests and `npm run bench:alerts`.
import { ChangeFinder, type Episode } from '../src/changes/finder.js';
import { DAY_MS, HOUR_MS, MINUTE_MS, type Point, Series, SLOT_MS } from '../src/changes/series.js';

export interface Topic {
  perDay: number;
  /** The chance that a post is negative. */
  share: number;
  /** How far that chance swings either way each day. */
  swing?: number;
  /** Adds threads, days that differ in volume and mood, and quiet weekends. */
  bursty?: boolean;
}

/** From the time 0 on, for `ms`. */
export interface Trouble {
  ms: number;
  share?: number;
  volume?: number;
  complaintsPerHour?: number;
}

type Random = () => number;

/** Posts by the minute from the time 0 to `untilMs`, and by the quarter hour for `historyMs` before. */
export function simulate(
  random: Random,
  topic: Topic,
  { historyMs, untilMs, trouble }: { historyMs: number; untilMs: number; trouble?: Trouble },
): Point[] {
  const { perDay, share, swing = 0, bursty } = topic;
  // The time 0 falls anywhere in the week, and the mood's peak anywhere in the day.
  const offset = random() * 7 * DAY_MS + historyMs;
  const moodOffset = random() * DAY_MS;
  const wave = (time: number): number => Math.sin((2 * Math.PI * time) / DAY_MS);
  const points: Point[] = [];
  let day = { index: NaN, volume: 1, shift: 0 };

  for (let time = -historyMs, ms; time < untilMs; time += ms) {
    ms = time < -SLOT_MS ? SLOT_MS : MINUTE_MS;
    const index = Math.floor((time + offset) / DAY_MS);
    if (bursty && index !== day.index) {
      const volume = Math.exp(0.25 * normal(random)) * (index % 7 < 2 ? 0.5 : 1.2);
      day = { index, volume, shift: 0.03 * normal(random) };
    }
    const now = trouble && time >= 0 && time < trouble.ms ? trouble : undefined;
    // The busiest hour has four times the posts of the quietest.
    const mean = ((perDay * ms) / DAY_MS) * (1 + 0.6 * wave(time + offset)) * day.volume * (now?.volume ?? 1);
    const chance = Math.max((now?.share ?? share) + swing * wave(time + moodOffset) + day.shift, 0.01);
    const draw = (posts: number): number => (bursty ? threads(random, posts) : poisson(random, posts));
    const negative = draw(mean * chance) + poisson(random, ((now?.complaintsPerHour ?? 0) * ms) / HOUR_MS);
    const total = negative + draw(mean * (1 - chance));
    if (total > 0) points.push({ time, total, negative, source: 'http', model: 'test' });
  }
  return points;
}

/** Goes over the history as the API does, and then checks at short intervals. */
export function watch(points: Point[], untilMs: number, everyMs = MINUTE_MS): Episode[] {
  const series = new Series(points);
  const finder = new ChangeFinder(() => series);
  for (let now = -DAY_MS; now <= untilMs; now += now < 0 ? SLOT_MS : everyMs) {
    if (!finder.isFollowing && series.nextTime(now - SLOT_MS) >= now) continue;
    const [finding] = finder.step(now);
    if (finding) finder.open(finding);
  }
  return finder.episodes(untilMs).filter(({ incident }) => incident.to > 0);
}

/** The minutes from the time 0 to each alert. */
export function alertsOf(episodes: Episode[]): number[] {
  return episodes
    .filter(({ incident }) => incident.direction === 'worse')
    .map(({ incident }) => incident.to / MINUTE_MS);
}

/** Posts of one sentiment, a fifth of them in threads of three on average. */
function threads(random: Random, mean: number): number {
  const started = poisson(random, (0.2 * mean) / 3);
  return poisson(random, 0.8 * mean) + started + poisson(random, 2 * started);
}

function poisson(random: Random, mean: number): number {
  if (mean > 60) return Math.max(0, Math.round(mean + Math.sqrt(mean) * normal(random)));
  let count = 0;
  for (let left = random() * Math.exp(mean); left > 1; left *= random()) count++;
  return count;
}

function normal(random: Random): number {
  return Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
}
