// Runs the rule that ships against seeded random posts, and prints how often it is right.
// npm run bench:alerts -- [--months 6] [--trials 150]
import { parseArgs } from 'node:util';
import { seededRandom } from '@undertone/testing';
import { DAY_MS, HOUR_MS, MINUTE_MS } from '../packages/insights/src/changes/series.js';
import { alertsOf, simulate, type Topic, type Trouble, watch } from '../packages/insights/test/simulation.js';

const { values } = parseArgs({
  options: { months: { type: 'string', default: '6' }, trials: { type: 'string', default: '150' } },
});
const [MONTHS, TRIALS] = [Number(values.months), Number(values.trials)];
if (![MONTHS, TRIALS].every((count) => Number.isInteger(count) && count >= 0))
  throw new Error('--months and --trials must be whole numbers');

const SEED = 1;
const MONTH_MS = 30 * DAY_MS;
const VOLUMES = {
  '20 a day': 20,
  '300 a day': 300,
  '1 a minute': 1440,
  '10 a minute': 14_400,
  '100 a minute': 144_000,
};
const MOODS: Record<string, Omit<Topic, 'perDay'>> = {
  'Steady at 15%': { share: 0.15 },
  'Steady at 50%': { share: 0.5 },
  '25% ± 10 points each day': { share: 0.25, swing: 0.1 },
  'The same, and bursty': { share: 0.25, swing: 0.1, bursty: true },
};

interface Case {
  name: string;
  topic: Topic;
  trouble: Trouble;
  withinMinutes: number;
  historyMs?: number;
}

const small = { perDay: 20, share: 0.15 };
const medium = { perDay: 300, share: 0.4 };
const busy = { perDay: 14_400, share: 0.15 };
const huge = { perDay: 144_000, share: 0.15 };
const complaints = { trouble: { complaintsPerHour: 10, ms: 8 * HOUR_MS }, withinMinutes: 90 };
const badDay = { trouble: { share: 0.65, ms: DAY_MS }, withinMinutes: 16 * 60 };
const toHalf = { trouble: { share: 0.5, ms: 3 * HOUR_MS }, withinMinutes: 10 };
const toThird = { trouble: { share: 0.35, ms: 3 * HOUR_MS }, withinMinutes: 15 };
const CASES: Case[] = [
  { name: '20 a day at 15%, then 10 complaints an hour', topic: small, ...complaints },
  { name: '300 a day, from 40% to 65%', topic: medium, ...badDay },
  { name: '10 a minute, from 15% to 50%', topic: busy, ...toHalf },
  { name: '100 a minute, from 15% to 35%', topic: huge, ...toThird },
  { name: '10 a minute, with an hour of history', topic: busy, ...toHalf, historyMs: HOUR_MS },
  { name: '100 a minute, with an hour of history', topic: huge, ...toThird, historyMs: HOUR_MS },
  { name: '100 a minute, with a daily swing', topic: { ...huge, swing: 0.1 }, ...toThird },
  { name: '300 a day, with five days of history', topic: medium, ...badDay, historyMs: 5 * DAY_MS },
  { name: '300 a day, bursty', topic: { ...medium, bursty: true }, ...badDay },
  { name: '20 a day, bursty', topic: { ...small, bursty: true }, ...complaints },
  {
    name: '300 a day at 40%, then five times the posts',
    topic: medium,
    trouble: { volume: 5, ms: 6 * HOUR_MS },
    withinMinutes: 120,
  },
];

let random = seededRandom(SEED);

/** Each month starts with no history, so the first days of a topic are among them. */
function falseAlerts(topic: Topic): string {
  let worse = 0;
  let better = 0;
  for (let month = 0; month < MONTHS; month++) {
    const episodes = watch(simulate(random, topic, { historyMs: 0, untilMs: MONTH_MS }), MONTH_MS);
    worse += alertsOf(episodes).length;
    better += episodes.length - alertsOf(episodes).length;
  }
  return `${(worse / MONTHS).toFixed(2)} (${(better / MONTHS).toFixed(2)})`;
}

function detection({ name, topic, trouble, withinMinutes, historyMs = 15 * DAY_MS }: Case): string[] {
  const untilMs = trouble.ms + 2 * HOUR_MS;
  const runs = Array.from({ length: TRIALS }, () =>
    alertsOf(watch(simulate(random, topic, { historyMs, untilMs, trouble }), untilMs)),
  );
  const delays = runs.map(([first = Infinity]) => first).sort((a, b) => a - b);
  return [
    name,
    duration(withinMinutes),
    percent(delays.filter((delay) => delay <= withinMinutes).length),
    duration(delays[Math.floor(TRIALS / 2)]!),
    percent(runs.filter((alerts) => alerts.length > 1).length),
  ];
}

function duration(minutes: number): string {
  return minutes < 120 ? `${minutes} min` : `${Math.round((minutes * MINUTE_MS) / HOUR_MS)} h`;
}

function percent(runs: number): string {
  return `${((100 * runs) / TRIALS).toFixed(1)}%`;
}

function printTable(title: string, head: string[], rows: string[][]): void {
  const lines = [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`);
  console.log(`\n${title}\n\n${lines.join('\n')}`);
}

if (TRIALS > 0) {
  printTable(
    `Incidents, ${TRIALS} of each, seed ${SEED}`,
    ['Topic', 'Within', 'Caught', 'Median delay', 'Alerted twice'],
    CASES.map(detection),
  );
}
if (MONTHS > 0) {
  random = seededRandom(SEED);
  printTable(
    `False alerts a month (and false changes for the better), over ${MONTHS} months`,
    ['Posts', ...Object.keys(VOLUMES)],
    Object.entries(MOODS).map(([name, mood]) => [
      name,
      ...Object.values(VOLUMES).map((perDay) => falseAlerts({ ...mood, perDay })),
    ]),
  );
}
