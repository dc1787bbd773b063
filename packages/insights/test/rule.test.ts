import { seededRandom } from '@undertone/testing';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { withoutRepeats } from '../src/changes/repeats.js';
import { scan } from '../src/changes/scan.js';
import { DAY_MS, HOUR_MS, MINUTE_MS, type Point, Series, SLOT_MS } from '../src/changes/series.js';
import { alertsOf, simulate, type Topic, type Trouble, watch } from './simulation.js';

describe('simulated topics', () => {
  it.each<[Topic, Trouble, number]>([
    [{ perDay: 20, share: 0.15 }, { complaintsPerHour: 10, ms: DAY_MS }, 90],
    [{ perDay: 300, share: 0.4 }, { share: 0.65, ms: DAY_MS }, 16 * 60],
    [{ perDay: 14_400, share: 0.15 }, { share: 0.5, ms: DAY_MS }, 10],
    [{ perDay: 144_000, share: 0.15 }, { share: 0.35, ms: DAY_MS }, 15],
  ])('%j with %j alerts within %i minutes, 9 times in 10', (topic, trouble, minutes) => {
    const random = seededRandom(1);
    const untilMs = minutes * MINUTE_MS;
    const runs = Array.from({ length: 50 }, () =>
      alertsOf(
        watch(simulate(random, topic, { historyMs: 14 * DAY_MS, untilMs, trouble }), untilMs, untilMs / 30),
      ),
    );
    expect(runs.filter((alerts) => alerts.length === 1).length).toBeGreaterThanOrEqual(45);
  });

  it.each([0, 0.1])('with a daily swing of %f give under one false alert a month', (swing) => {
    const random = seededRandom(1);
    const untilMs = 30 * DAY_MS;
    const alerts = [20, 300, 14_400, 144_000].flatMap((perDay) =>
      alertsOf(
        watch(
          simulate(random, { perDay, share: 0.25, swing }, { historyMs: 0, untilMs }),
          untilMs,
          5 * MINUTE_MS,
        ),
      ),
    );
    expect(alerts.length).toBeLessThan(4);
  });
});

describe('the shapes of real data', () => {
  type Shape = (day: number) => Partial<Point>[];
  const usual = { total: 20, negative: 4 };

  /** The changes in evenly spread posts, as [kind, direction, first day, last day]. */
  async function changesIn(days: number, shape: Shape) {
    const points: Point[] = [];
    for (let time = 0; time < days * DAY_MS; time += SLOT_MS) {
      for (const part of shape(time / DAY_MS))
        points.push({ time, source: 'a', model: 'm', ...usual, ...part });
    }
    const series = new Series(points);
    const episodes = await scan({ seriesFor: () => series, confirm: async () => true }, days * DAY_MS);
    return episodes.map(({ incident, from, to }) => [
      incident.kind,
      incident.direction,
      from / DAY_MS,
      to / DAY_MS,
    ]);
  }
  const during =
    (from: number, to: number, counts: Partial<Point>): Shape =>
    (day) => [day >= from && day < to ? counts : {}];
  const bad = { negative: 12 };

  it.each<[string, Shape, unknown[]]>([
    ['a bad day, and no change when it is over', during(5, 6, bad), [['mood', 'worse', 5, 6]]],
    ['three bad days as one change', during(5, 8, bad), [['mood', 'worse', 5, 8]]],
    ['a good day', during(5, 6, { negative: 0 }), [['mood', 'better', 5, 6]]],
    [
      'a surge in the same mood',
      during(5, 5.25, { total: 100, negative: 20 }),
      [['surge', 'worse', 5, 5.25]],
    ],
    ['a lasting turn once', during(5, 99, bad), [['mood', 'worse', 5, 12]]],
    [
      'a second bad day, undimmed by the first',
      (day) => [
        Math.floor(day) === 4 ? { total: 400, negative: 380 } : Math.floor(day) === 6 ? { negative: 8 } : {},
      ],
      [
        ['surge', 'worse', 4, 5],
        ['mood', 'worse', 6, 7],
      ],
    ],
    [
      'an outage during a bad week',
      (day) => [day < 5 ? {} : day >= 8 && day < 8.25 ? { negative: 19 } : { negative: 9 }],
      [
        ['mood', 'worse', 5, 8],
        ['mood', 'worse', 8, 8.25],
      ],
    ],
    [
      'an outage under a new model',
      (day) => [day < 5 ? {} : { model: 'n', negative: day < 5.25 ? 19 : 4 }],
      [['mood', 'worse', 5, 5.25]],
    ],
  ])('finds %s', async (_, shape, expected) => {
    expect(await changesIn(20, shape)).toEqual(expected);
  });

  it.each<[string, Shape]>([
    ['a well received launch', during(5, 6, { total: 120, negative: 15 })],
    ['a new model', during(5, 99, { model: 'n', negative: 9 })],
    ['a new source', (day) => (day < 5 ? [{}] : [{}, { source: 'b', total: 60, negative: 50 }])],
    ['a source that stops', (day) => [{ negative: 14 }, ...(day < 5 ? [{ source: 'b', negative: 0 }] : [])]],
    ['a gap in the collection', (day) => (day >= 2 && day < 13 ? [] : [{}])],
    [
      'a few stray posts before the collection began',
      (day) => (day >= 6 ? [{}] : day % 1 === 0 ? [{ total: 4, negative: 1 }] : []),
    ],
    ['quiet weekends', (day) => [(day + 6) % 7 < 2 ? { total: 5, negative: 1 } : {}]],
    [
      'a rush of complaints each morning',
      (day) => [day % 1 >= 0.375 && day % 1 < 0.5 ? { total: 100, negative: 20 } : {}],
    ],
  ])('finds nothing in %s', async (_, shape) => {
    expect(await changesIn(20, shape)).toEqual([]);
  });

  it.each<[string, Shape, number]>([
    ['every night', (day) => [day > 3 && day % 1 < 0.125 ? bad : {}], 10],
    ['every weekend', (day) => [day % 7 >= 5 ? bad : {}], 14],
  ])('learns a mood that comes %s', async (_, shape, learntByDay) => {
    const starts = (await changesIn(35, shape)).map(([, , from]) => from as number);
    expect(starts.length).toBeGreaterThan(0);
    expect(Math.max(...starts)).toBeLessThan(learntByDay);
  });
});

it('counts a text once and an author three times in any window, and every other post', () => {
  const post = fc.record({ time: fc.nat(3 * HOUR_MS), textKey: fc.nat(30), authorKey: fc.option(fc.nat(2)) });
  fc.assert(
    fc.property(fc.array(post, { maxLength: 60, size: 'max' }), (posts) => {
      const kept = withoutRepeats(
        posts.sort((a, b) => a.time - b.time),
        HOUR_MS,
      );
      posts.forEach((post, index) => {
        const earlier = posts
          .slice(0, index)
          .filter((other) => kept.includes(other) && post.time - other.time < HOUR_MS);
        const isRepeat =
          earlier.some((other) => other.textKey === post.textKey) ||
          earlier.filter((other) => post.authorKey !== null && other.authorKey === post.authorKey).length >=
            3;
        expect(kept.includes(post)).toBe(!isRepeat);
      });
    }),
  );
});
