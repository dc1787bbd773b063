import { deleteTopic, purgePosts, saveTopic } from '@undertone/store';
import { addWaiting } from '@undertone/testing';
import { describe, expect, it } from 'vitest';
import { alertChecker } from '../src/alerts/check.js';
import { listAlerts } from '../src/index.js';
import { DAY, useScene } from './scene.js';

const scene = useScene();
const { add, at, calmDay, spike, spread } = scene;

/** Each check is a new checker's, as after a restart. */
async function checkAt(minute: number) {
  await alertChecker(scene.context())(at(minute));
  return listAlerts(scene.db, { limit: 10 });
}

describe('firing', () => {
  it('fires once, with the counts, terms and posts', async () => {
    await calmDay();
    await spike();
    await add(-3, { unscored: 50, mixed: 10 });
    await checkAt(0);
    const alerts = await checkAt(1);
    expect(alerts).toMatchObject([
      {
        ...{ topic: 'Azure', state: 'firing', firedAt: at(0).toISOString(), resolvedAt: null },
        recent: { from: at(-15).toISOString(), to: at(0).toISOString(), total: 50, negative: 30, share: 0.6 },
        baseline: { from: at(-300).toISOString(), total: 100, negative: 15, share: 0.15 },
        terms: ['login outage'],
      },
    ]);
    expect(alerts[0]!.posts.map((post) => post.sentiment)).toEqual(['negative', 'negative', 'negative']);
  });

  it('fires only for the topic that turned', async () => {
    await saveTopic(scene.db, { name: 'Teams', terms: ['Teams'], exclude: [], languages: [] });
    await add(-60, { negative: 15, positive: 85 }, { topics: ['Azure', 'Teams'] });
    await spike({ topics: ['Azure', 'Teams'] });
    await add(-1, { positive: 150 });
    expect(await checkAt(0)).toMatchObject([{ topic: 'Teams' }]);
  });

  it.each<[string, () => Promise<void>]>([
    ['too few posts', () => add(-2, { negative: 6 })],
    ['a rise that may be chance', () => add(-2, { negative: 9, positive: 12 })],
    ['an old archive', () => add(-9000, { negative: 60 }, { enqueuedAt: at(-1).toISOString() })],
    ['a backlog', () => add(-40, { negative: 30 }, { enqueuedAt: at(-1).toISOString() })],
    ['posts from the future', () => add(2, { negative: 60 })],
    ['posts that came from the future', () => spike({ enqueuedAt: at(-120).toISOString() })],
    ['an import without dates', () => spike({ bulk: true, undated: true })],
    ['an import with dates', () => spike({ bulk: true })],
    ["a source's history", () => spike({ history: true, bulk: true })],
    ['the start of another source', () => spike({ source: 'appstore' })],
    ['another model', () => add(-2, { negative: 90, positive: 110 }, { model: 'other' })],
    ['one author', () => add(-2, { negative: 25 }, { author: 'troll' })],
    ['sample data', () => spike({ source: 'test' })],
    ['copies', () => spike({ text: 'Azure is down' })],
  ])('does not fire for %s', async (_, addPosts) => {
    await calmDay();
    await addPosts();
    expect(await checkAt(0)).toEqual([]);
  });

  describe.each([
    ['mood', 0.1],
    ['surge', 0.7],
  ])('for a %s in the first posts of a source', (kind, usualShare) => {
    it.each([
      ['fires if the source was read all along', [-30 * DAY, -20 * DAY], [{ kind }]],
      ['does not fire if its history of a term reaches back only minutes', [-30 * DAY, -10], []],
    ])('%s', async (_, reached, alerts) => {
      await spread(-10 * DAY, -60, 200, usualShare);
      for (const [term, minute] of reached.entries()) {
        await scene.db.query(`insert into source_cursors values ('hackernews', $1, $2)`, [
          `history ${term}`,
          { reached: at(minute).getTime() },
        ]);
      }
      await spike({ source: 'hackernews' });
      expect(await checkAt(0)).toMatchObject(alerts);
    });
  });

  it('takes its baseline from an import', async () => {
    await add(-300, { negative: 15, positive: 85 }, { source: 'import-1a2b', bulk: true });
    await spike();
    expect(await checkAt(0)).toHaveLength(1);
  });

  it('waits while the topic is being applied to stored posts', async () => {
    await calmDay();
    await spike();
    await saveTopic(
      scene.db,
      { name: 'Azure', terms: ['Azure', 'AZ'], exclude: [], languages: [] },
      { retag: true },
    );
    expect(await checkAt(0)).toEqual([]);
  });

  it('fires within 90 minutes for a small topic, and once in 8 hours of complaints', async () => {
    await spread(-8 * DAY, 0, 160, 0.15);
    await spread(0, 480, 80, 1);
    await spread(0, 2 * DAY, 40, 0.15);
    expect(await checkAt(90)).toMatchObject([
      { state: 'firing', baseline: { share: expect.closeTo(0.15, 1) } },
    ]);
    for (let minute = 120; minute <= 480; minute += 60) {
      expect(await checkAt(minute)).toMatchObject([{ state: 'firing' }]);
    }
    for (let minute = 540; minute < DAY; minute += 120) await checkAt(minute);
    expect(await checkAt(DAY)).toMatchObject([{ resolution: expect.stringMatching(/recovered|quiet/) }]);
  });

  it('fires at the next check for a sudden outage of a small topic', async () => {
    await spread(-8 * DAY, -5, 160, 0.15);
    await spread(-5, 0, 60, 1);
    expect(await checkAt(0)).toMatchObject([
      { kind: 'mood', recent: { negative: 60 }, baseline: { total: 160 } },
    ]);
  });

  it('fires for a surge of complaints in the usual mood', async () => {
    await spread(-5 * DAY, 0, 500, 0.5);
    await spread(-50, 0, 60, 0.5);
    const [alert] = await checkAt(0);
    expect(alert).toMatchObject({ kind: 'surge', recent: { from: at(-60).toISOString() } });
    expect(alert!.usualNegative).toBeCloseTo(2.5, 0);
  });

  it('needs a baseline, and notices one that arrives late', async () => {
    const check = alertChecker(scene.context());
    await spike();
    await add(-17 * DAY, { positive: 100 });
    await check(at(0));
    expect(await listAlerts(scene.db, { limit: 1 })).toEqual([]);
    await add(-50, { negative: 6, positive: 39 });
    await check(at(0.5));
    expect(await listAlerts(scene.db, { limit: 1 })).toHaveLength(1);
  });

  it('sees through floods of copies in both windows', async () => {
    await calmDay();
    await add(-200, { negative: 300 }, { text: 'Azure scam' });
    await spike();
    await add(-1, { positive: 300 }, { text: 'Win a prize' });
    for (const text of ['RT @a: win a PRIZE', '@b@c.social Win  a prize https://t.co/1']) {
      await add(-1, { positive: 1 }, { text });
    }
    expect(await checkAt(0)).toMatchObject([
      { recent: { total: 41 }, baseline: { total: 101, negative: 16 } },
    ]);
  });
});

describe('once fired', () => {
  async function fire() {
    await calmDay();
    await spike();
    expect(await checkAt(0)).toMatchObject([{ state: 'firing' }]);
  }

  it('resolves at once on a clear recovery, and can fire again', async () => {
    await fire();
    await add(14, { negative: 6, positive: 54 });
    expect(await checkAt(15)).toMatchObject([{ resolution: 'recovered', resolvedAt: at(15).toISOString() }]);
    await add(60, { negative: 40 });
    expect(await checkAt(61)).toMatchObject([{ state: 'firing' }, { state: 'resolved' }]);

    const between = async (from: number, to: number) =>
      (await listAlerts(scene.db, { from: at(from), to: at(to), limit: 10 })).map((alert) => alert.state);
    expect(await between(5, 10)).toEqual(['resolved']);
    expect(await between(20, 61)).toEqual([]);
    expect(await between(100, 200)).toEqual(['firing']);
    expect(await listAlerts(scene.db, { topic: 'Teams', limit: 10 })).toEqual([]);
  });

  it.each(['resolved_at', 'fired_at'])('can fire again if its %s is from a fast clock', async (column) => {
    await fire();
    await add(14, { negative: 6, positive: 54 });
    await checkAt(15);
    await scene.db.query('update alerts set resolved_at = $1', [at(365 * DAY)]);
    await scene.db.query(`update alerts set ${column} = $1`, [at(365 * DAY)]);
    expect(await checkAt(16)).toMatchObject([{ state: 'resolved' }]);
    await add(60, { negative: 40 });
    expect((await checkAt(61)).map(({ state }) => state).sort()).toEqual(['firing', 'resolved']);
  });

  it('outlasts a short lull, but not a long one', async () => {
    await fire();
    await add(19, { negative: 3, positive: 7 });
    await checkAt(20);
    await add(39, { positive: 3 });
    expect(await checkAt(40)).toMatchObject([{ state: 'firing' }]);
    expect(await checkAt(50)).toMatchObject([{ resolution: 'recovered' }]);
  });

  it('resolves when the topic goes quiet, but not while its posts wait for a score', async () => {
    await fire();
    await addWaiting(scene.db, [{ topics: ['Azure'], createdAt: at(10).toISOString() }]);
    expect(await checkAt(20)).toMatchObject([{ state: 'firing' }]);
    expect(await checkAt(30)).toMatchObject([{ resolution: 'quiet' }]);
  });

  it('resolves after a day', async () => {
    await fire();
    await add(1439, { negative: 30 });
    expect(await checkAt(1440)).toMatchObject([{ resolution: 'expired' }]);
  });

  it('does not fire again for a mood that has stayed', async () => {
    await spread(-5 * DAY, -60, 500, 0.15);
    await spread(-60, 2 * DAY, 600, 0.8);
    await checkAt(0);
    for (const minute of [DAY, DAY + 1, 2 * DAY])
      expect(await checkAt(minute)).toMatchObject([{ resolution: 'expired' }]);
  });

  it('resolves when the topic is deleted', async () => {
    await fire();
    await deleteTopic(scene.db, 'Azure');
    expect(await checkAt(1)).toMatchObject([{ resolution: 'topic-deleted' }]);
  });

  it('keeps its counts, but no word of deleted posts', async () => {
    await fire();
    await purgePosts(scene.db, { source: 'http' });
    expect(await listAlerts(scene.db, { limit: 1 })).toMatchObject([
      { recent: { negative: 30 }, terms: [], posts: [] },
    ]);
  });
});
