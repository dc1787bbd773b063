// Runs the alert rule that ships against seeded random posts, and prints the tables of docs/alerts.md.
// Usage: npm run bench:alerts [-- MONTHS]
import {
  BASELINE_MS,
  CHECK_EVERY_MS,
  type FiringAlert,
  isHigh,
  RECENT_MS,
  resolutionOf,
  shouldFire,
  type Tally,
  THRESHOLDS,
} from '@undertone/insights';
import { xoroshiro128plus } from 'pure-rand/generator/xoroshiro128plus';
import { uniformFloat64 } from 'pure-rand/distribution/uniformFloat64';

const MONTHS = Number(process.argv[2] ?? 60);
if (!Number.isInteger(MONTHS) || MONTHS < 1) throw new Error('MONTHS must be a whole number, 1 or more');
const SEED = 1;
const TRIALS = 2000;
const RATES = [1, 3, 10, 30, 100];

// Time is counted in checks.
const MINUTE = 60_000 / CHECK_EVERY_MS;
const RECENT = RECENT_MS / CHECK_EVERY_MS;
const DAY = BASELINE_MS / CHECK_EVERY_MS;

/** The chance that a post is negative, by the checks since the start. */
type Mood = (time: number) => number;
type Thresholds = typeof THRESHOLDS;

const generator = xoroshiro128plus(SEED);

/** By inversion. The means here are at most 50, so nothing underflows. */
function poisson(mean: number): number {
  let chance = Math.exp(-mean);
  let count = 0;
  for (let left = uniformFloat64(generator) - chance; left > 0 && chance > 0; left -= chance) {
    chance *= mean / ++count;
  }
  return count;
}

/** One topic from a full baseline on. Returns the times at which alerts fired. */
function simulate(
  rate: number,
  mood: Mood,
  duration: number,
  thresholds: Thresholds,
  history = DAY + RECENT,
): number[] {
  const totals = new Int32Array(history + duration + 1);
  const negatives = new Int32Array(totals.length);
  const between = (from: number, to: number): Tally => ({
    total: totals[Math.max(to, 0)]! - totals[Math.max(from, 0)]!,
    negative: negatives[Math.max(to, 0)]! - negatives[Math.max(from, 0)]!,
  });
  const fired: number[] = [];
  let alert: FiringAlert | undefined;

  for (let at = 1; at < totals.length; at++) {
    const time = at - history;
    const share = mood(time);
    const negative = poisson((rate / MINUTE) * share);
    negatives[at] = negatives[at - 1]! + negative;
    totals[at] = totals[at - 1]! + negative + poisson((rate / MINUTE) * (1 - share));
    if (time <= 0) continue;

    const now = time * CHECK_EVERY_MS;
    const recent = between(at - RECENT, at);
    if (alert) {
      if (isHigh(recent, alert.baseline)) alert.highAt = now;
      if (resolutionOf(alert, recent, now)) alert = undefined;
      continue;
    }
    const baseline = between(at - RECENT - DAY, at - RECENT);
    if (shouldFire(recent, baseline, thresholds)) {
      alert = { firedAt: now, highAt: now, recent, baseline };
      fired.push(time);
    }
  }
  return fired;
}

function alertsPerMonth(rate: number, mood: Mood, thresholds = THRESHOLDS): string {
  let alerts = 0;
  for (let month = 0; month < MONTHS; month++) alerts += simulate(rate, mood, 30 * DAY, thresholds).length;
  return (alerts / MONTHS).toFixed(2);
}

function trials(run: () => number[]): number[][] {
  return Array.from({ length: TRIALS }, run);
}

function caught(rate: number, to: number, thresholds = THRESHOLDS, history?: number): string {
  const runs = trials(() => simulate(rate, jump(to, Infinity), 15 * MINUTE, thresholds, history));
  const delays = runs.map(([first = Infinity]) => first / MINUTE).sort((a, b) => a - b);
  const median = delays[TRIALS / 2]!;
  const inTime = percent(delays.filter((delay) => delay <= 10).length / TRIALS, 1);
  return median === Infinity ? inTime : `${inTime} (${median} min)`;
}

function firedAgain(rate: number, to: number): string {
  const runs = trials(() => simulate(rate, jump(to, 180 * MINUTE), 240 * MINUTE, THRESHOLDS));
  return percent(runs.filter((fired) => fired.length > 1).length / TRIALS, 1);
}

function steady(share: number): Mood {
  return () => share;
}

function drifting(share: number, swing: number): Mood {
  return (time) => share + swing * Math.sin((2 * Math.PI * time) / DAY);
}

function jump(to: number, duration: number): Mood {
  return (time) => (time > 0 && time <= duration ? to : 0.15);
}

function percent(share: number, digits = 0): string {
  return `${(share * 100).toFixed(digits)}%`;
}

function printTable(title: string, head: string[], rows: string[][]): void {
  const lines = [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`);
  console.log(`\n${title}\n\n${lines.join('\n')}`);
}

function printByRate(title: string, rows: [label: string, cell: (rate: number) => string][]): void {
  printTable(
    title,
    ['Posts a minute', ...RATES.map(String)],
    rows.map(([label, cell]) => [label, ...RATES.map(cell)]),
  );
}

console.log(
  `Seed ${SEED}; each figure is from ${MONTHS} months of 30 days, or from ${TRIALS} jumps.`,
  THRESHOLDS,
);

printByRate(
  'False alerts a month, steady mood',
  [0.05, 0.15, 0.3, 0.5, 0.7].map((share) => [
    `${percent(share)} negative`,
    (rate) => alertsPerMonth(rate, steady(share)),
  ]),
);
printByRate(
  'Alerts a month, mood that drifts over the day',
  [0.05, 0.1, 0.15].map((swing) => [
    `25% ± ${swing * 100} points`,
    (rate) => alertsPerMonth(rate, drifting(0.25, swing)),
  ]),
);
printByRate('Jumps caught within 10 minutes (median delay)', [
  ['15% to 35%', (rate) => caught(rate, 0.35)],
  ['15% to 50%', (rate) => caught(rate, 0.5)],
  ['15% to 80%', (rate) => caught(rate, 0.8)],
  ['15% to 50%, an hour of history', (rate) => caught(rate, 0.5, THRESHOLDS, 60 * MINUTE)],
]);
printByRate(
  'Three-hour incidents that fire more than once',
  [0.35, 0.5].map((to) => [`15% to ${percent(to)}`, (rate) => firedAgain(rate, to)]),
);

const { rise, z } = THRESHOLDS;
printTable(
  'Other thresholds, at 10 posts a minute',
  ['Rise, z', 'Steady 30%: alerts a month', '25% ± 10 points: alerts a month', '15% to 50%: caught'],
  [
    { rise: 0.1, z: 3 },
    { rise: 0.1, z },
    { rise, z: 4 },
    { rise, z },
    { rise, z: 5 },
    { rise: 0.2, z },
  ].map((other) => {
    const thresholds = { ...THRESHOLDS, ...other };
    return [
      `${Math.round(other.rise * 100)} points, ${other.z}`,
      alertsPerMonth(10, steady(0.3), thresholds),
      alertsPerMonth(10, drifting(0.25, 0.1), thresholds),
      caught(10, 0.5, thresholds),
    ];
  }),
);
