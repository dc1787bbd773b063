import fc from 'fast-check';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { barsFromBuckets, stepFor } from '../web/model/bars.js';
import { mergeChanges } from '../web/model/changes.js';
import { dayOf, spanOfDays } from '../web/model/days.js';
import { DAY, HOUR, safeLink } from '../web/model/format.js';
import { describeMood } from '../web/model/mood.js';
import { mergePosts } from '../web/model/posts.js';
import { describeCost, describeRescoring } from '../web/model/rescoring.js';
import { estimatesOf, valuesOf } from '../web/model/shares.js';
import { isCatchingUp, withStartingAsRunning } from '../web/model/sources.js';
import { stagesOf } from '../web/model/stages.js';
import { trendOf } from '../web/model/themes.js';
import { parseView, searchOf } from '../web/model/view.js';

function counts(positive: number, negative: number, neutral = 0, unscored = 0) {
  return { positive, negative, neutral, unscored, mixed: 0, total: positive + negative + neutral + unscored };
}

const sharesOf = (bars, side, edges?) => valuesOf(estimatesOf(bars, side, edges), 'share');

describe('the view', () => {
  it('survives the URL', () => {
    const text = fc.string({ unit: 'grapheme' });
    const zoom = fc.tuple(fc.nat(), fc.nat()).map(([from, length]) => ({ from, to: from + length + 1 }));
    const views = fc.record({
      ...{ topic: text, source: text, q: text, theme: text, within: text, zoom: fc.option(zoom) },
      range: fc.constantFrom('15m', '24h', 'all'),
      sentiment: fc.constantFrom('', 'mixed'),
      sort: fc.constantFrom('', 'likes'),
    });
    fc.assert(fc.property(views, (view) => void expect(parseView(searchOf(view))).toEqual(view)));
  });

  it('falls back to the defaults for nonsense', () => {
    expect(parseView('?range=constructor&sentiment=angry&from=2026-02-01&to=2026-01-01')).toEqual(
      parseView(''),
    );
  });
});

describe('bars', () => {
  afterEach(() => vi.unstubAllEnvs());

  it('count every bucket once and leave no gap, in any zone and across clock changes', () => {
    const zones = fc.constantFrom('UTC', 'Europe/Paris', 'Asia/Kathmandu', 'America/New_York');
    const starts = fc.constantFrom('2026-03-07', '2026-03-28', '2026-10-24', '1965-06-01');
    fc.assert(
      fc.property(zones, starts, fc.integer({ min: 51, max: 1200 }), (zone, start, hours) => {
        vi.stubEnv('TZ', zone);
        const from = new Date(`${start}T05:00`).getTime();
        const buckets = Array.from({ length: hours }, (_, n) => ({
          ...counts(1, 0),
          start: new Date(from + n * HOUR).toISOString(),
        }));
        const bars = barsFromBuckets(buckets, stepFor({ from, to: from + hours * HOUR }, false));
        expect(bars.reduce((sum, bar) => sum + bar.total, 0)).toBe(hours);
        expect(bars.slice(1).map((bar) => bar.from)).toEqual(bars.slice(0, -1).map((bar) => bar.to));
        expect(bars.every((bar) => bar.from < bar.to)).toBe(true);
      }),
    );
  });

  it('are finer than a minute only for few posts in a short time', () => {
    expect(stepFor({ from: 0, to: 60_000 }, true)).toMatchObject({ unit: 'second', count: 5 });
    expect(stepFor({ from: 0, to: 60_000 }, false)).toMatchObject({ unit: 'minute', count: 1 });
    expect(stepFor({ from: 0, to: DAY }, true)).toMatchObject({ unit: 'minute', count: 15 });
  });

  it('give exact shares of scored posts where there are plenty, and none where there are none', () => {
    const bars = [counts(750, 250, 0, 500), counts(0, 0, 0, 5), counts(100, 900)];
    expect(sharesOf(bars, 'negative')).toEqual([0.25, undefined, 0.9]);
    const silence = Array(13).fill(counts(0, 0));
    expect(sharesOf([bars[0], ...silence, bars[2]], 'negative')).toEqual([
      0.25,
      ...silence.map(() => null),
      0.9,
    ]);
  });

  const hourly = (all) => all.map((bar, n) => ({ ...bar, from: n * HOUR, to: (n + 1) * HOUR }));

  it('do not swing from 0 to 100% on single posts, and have a band as wide as the doubt', () => {
    const sparse = hourly(Array.from({ length: 24 }, (_, n) => (n % 6 === 3 ? counts(0, 1) : counts(1, 0))));
    expect(Math.max(...sharesOf(sparse, 'negative'))).toBeLessThan(0.3);
    expect(estimatesOf(sparse, 'negative').every(({ low, high }) => high - low > 0.3)).toBe(true);
    const [{ low, high }] = estimatesOf(hourly([counts(750, 250)]), 'negative');
    expect([low, high]).toEqual([expect.closeTo(0.228, 3), expect.closeTo(0.273, 3)]);
  });

  it('keep a change from leaking into the time around it', () => {
    const bars = hourly([counts(2, 0), counts(2, 0), counts(0, 80), counts(2, 0)]);
    expect(sharesOf(bars, 'negative', [2 * HOUR, 3 * HOUR])).toEqual([0, 0, 1, 0]);
  });

  it('take picked days whole, also when the clocks change', () => {
    vi.stubEnv('TZ', 'Europe/Paris');
    const { from, to } = spanOfDays('2026-03-29', '2026-03-29');
    expect([to - from, dayOf(from), dayOf(to - 1)]).toEqual([23 * HOUR, '2026-03-29', '2026-03-29']);
  });
});

describe('changes', () => {
  const at = (hour) => new Date(2020, 4, 5, hour).toISOString();
  const change = {
    ...{ topic: 'Acme', kind: 'mood', direction: 'worse', from: at(8), to: at(12), ongoing: false },
    ...{ recent: { from: at(8), negative: 80, share: 0.63 }, baseline: { share: 0.39 }, usualNegative: 1.2 },
    themes: [{ label: 'Refunds', sentiment: 'negative' }],
  };
  const say = (fields, search = '') =>
    describeMood({ view: parseView(search), changes: mergeChanges([{ ...change, ...fields }], [], 0) });

  it('give the headline, with their own topic and their cause', () => {
    expect(say({}).headline).toMatch(/^The mood about Acme turned for the worse on .*2020, over “Refunds”$/);
    expect(say({}).detail).toMatch(/: 63% negative, up from 39%. New in the complaints: “Refunds”.$/);
    expect(say({ kind: 'surge', ongoing: true, topic: null, themes: [] })).toEqual({
      headline: 'Complaints are surging',
      detail: expect.stringMatching(/^Since .*: 80 complaints, where 1 is usual.$/),
    });
    expect(say({ ongoing: true, themes: [] }, '?q=late').headline).toBe(
      'The mood about Acme in this search has turned for the worse',
    );
  });

  it('are listed once with their alert, and an alert without one is not lost', () => {
    const alert = { ...change, id: '1', state: 'resolved', resolvedAt: at(13) };
    const other = { ...alert, id: '2', topic: 'Globex', state: 'firing', resolvedAt: null };
    const shown = mergeChanges([change], [alert, other], Date.parse(at(10)));
    expect(shown.map(({ topic, alert }) => [topic, alert.id])).toEqual([
      ['Globex', '2'],
      ['Acme', '1'],
    ]);
  });
});

it.each([
  [40, 0.4, 0.1, 'up'],
  [40, 0.1, 0.4, 'down'],
  [40, 0.4, 0, 'new'],
  [40, 0.4, 0.35, null],
  [3, 0.4, 0.1, null],
  [40, 0.4, null, null],
])('a theme of %i posts, at %d after %d, is marked %s', (total, share, previousShare, trend) =>
  expect(trendOf({ total, share, previousShare })).toBe(trend),
);

it('takes a starting source for a busy one, and a failing one never', () => {
  const { sources, problems } = withStartingAsRunning({
    sources: [
      { name: 'feeds', state: 'paused', reason: 'Starting' },
      { name: 'github', state: 'paused', reason: 'Refused', history: { state: 'reading', reason: null } },
    ],
    problems: ['Source feeds: Starting', 'Source github: Refused'],
  });
  expect(sources.map((source) => [source.state, isCatchingUp(source)])).toEqual([
    ['running', true],
    ['paused', false],
  ]);
  expect(problems).toEqual(['Source github: Refused']);
});

it('says how much scoring is left, and what more would cost', () => {
  expect(describeRescoring({ rescoring: 36_000, provisional: 36_000, rescoringSeconds: 180 })).toBe(
    'Replacing 36,000 provisional results from the fast model; the figures may still shift. About 3 min to go.',
  );
  expect(describeRescoring({ rescoring: 1, provisional: 0, rescoringSeconds: null })).toBe(
    'Scoring 1 stored post again.',
  );
  expect(describeCost({ posts: 900, records: 1800 }, 'Azure')).toContain('at most 1,800 billed records');
  expect(describeCost({ posts: 900, records: 0 }, 'Neural model')).toContain('costs nothing');
});

describe('the mood in words', () => {
  const say = (summary, before = null) =>
    Object.values(describeMood({ view: parseView('?range=1h'), summary, before, changes: [] }));

  it('does not judge a handful of posts', () => {
    expect(say(counts(0, 3, 0, 50))[0]).toBe('Too few posts to tell the mood');
  });

  it.each([
    [counts(60, 20, 20), 'is mostly positive'],
    [counts(20, 40, 40), 'leans negative'],
    [counts(10, 10, 80), 'is mostly neutral'],
    [counts(45, 45, 10), 'is divided'],
  ])('reads %j as "%s"', (summary, words) => expect(say(summary)[0]).toBe(`The mood ${words}`));

  it('reports a change only when it is both large and beyond chance', () => {
    const none = 'No clear change from the hour before.';
    expect(say(counts(14, 6), counts(17, 3))[1]).toBe(none);
    expect(say(counts(840_000, 160_000), counts(850_000, 150_000))[1]).toBe(none);
    expect(say(counts(700, 300), counts(850, 150))[1]).toBe(
      'The negative share rose to 30%, from 15% in the hour before.',
    );
  });
});

describe('the pipeline', () => {
  const running = { state: 'running', reason: null };
  const scoring = {
    ...running,
    label: 'Azure AI Language',
    metered: true,
    resumesAt: null,
    recordsThisMonth: 10,
    monthlyRecords: 5000,
  };
  const healthy = {
    ...{ workers: 1, consumers: 1, scoring, sources: [{ name: 'x', ...running }] },
    ...{ hub: { ...running, lag: 3 }, inbox: { waiting: 0, oldestWaitingAt: null } },
  };

  it.each([
    [{}, []],
    [{ sources: [{ name: 'x', state: 'paused' }] }, ['Sources stuck']],
    [{ consumers: 0 }, ['Hub stuck']],
    [{ inbox: { waiting: 9, oldestWaitingAt: new Date(0).toISOString() } }, ['Queue slow']],
    [{ workers: 0, scoring: { ...scoring, state: 'paused' } }, ['Workers stuck']],
    [{ scoring: { ...scoring, state: 'throttled' } }, ['Quota slow']],
  ])('puts %j down to %j', (change, expected) => {
    const troubled = stagesOf({ ...healthy, ...change }, HOUR).filter(({ health }) => health !== 'flowing');
    expect(troubled.map(({ name, health }) => `${name} ${health}`)).toEqual(expected);
  });
});

describe('posts', () => {
  it('are merged newest first, an edit taking its post’s place', () => {
    const post = (id, day, scoredAt, text) => ({
      source: 'x',
      id,
      createdAt: `2026-01-0${day}`,
      scoredAt,
      text,
    });
    const merged = mergePosts(
      [post('a', 1, '2', 'edited'), post('b', 2, '1', 'newer')],
      [post('a', 1, '1', 'first')],
    );
    expect(merged.map(({ text }) => text)).toEqual(['newer', 'edited']);
  });

  it('link to nothing but web pages', () => {
    const scheme = fc.constantFrom(
      'javascript:',
      ' java\nscript:',
      'data:',
      'blob:',
      'file:',
      '//',
      'HTTP://',
      '',
    );
    fc.assert(
      fc.property(scheme, fc.string(), (start, rest) =>
        /^https?:\/\//.test(safeLink(start + rest) ?? 'http://'),
      ),
    );
    expect(safeLink('HTTPS://example.invalid/a b')).toBe('https://example.invalid/a%20b');
  });
});
