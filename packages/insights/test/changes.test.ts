import { summarize } from '@undertone/store';
import { addScored } from '@undertone/testing';
import { beforeEach, describe, expect, it } from 'vitest';
import { readCounts } from '../src/changes/read-counts.js';
import { scan } from '../src/changes/scan.js';
import { listChanges } from '../src/index.js';
import { DAY, useScene } from './scene.js';

const scene = useScene();
const { add, at, spread } = scene;
const iso = (minute: number) => at(minute).toISOString();
const imported = { source: 'import-1a2b', bulk: true };

beforeEach(() => {
  scene.start = Date.parse('2015-02-16T00:00:00Z');
});

async function addWeek(fields = {}) {
  await spread(0, 5 * DAY, 1000, 0.39, { ...imported, ...fields });
  await spread(5 * DAY, 6 * DAY, 200, 0.63, { ...imported, ...fields });
  await spread(6 * DAY, 8 * DAY, 400, 0.39, { ...imported, ...fields });
}

describe('an archive from years ago', () => {
  it('has its bad day marked, with or without a range, in counts that agree with the summary', async () => {
    await addWeek();
    const changes = await listChanges(scene.db, {});
    expect(changes).toMatchObject([{ topic: 'Azure', kind: 'mood', direction: 'worse', ongoing: false }]);
    const { from, to, recent, baseline } = changes[0]!;
    expect(Math.abs(Date.parse(from) - at(5 * DAY).getTime())).toBeLessThan(3_600_000);
    expect(Math.abs(Date.parse(to) - at(6 * DAY).getTime())).toBeLessThan(3_600_000);
    expect(recent.share).toBeCloseTo(0.63, 1);
    expect(baseline.share).toBeCloseTo(0.39, 2);
    for (const { from, to, total, negative } of [recent, baseline])
      expect(await summarize(scene.db, { topic: 'Azure', from, to })).toMatchObject({ total, negative });

    const hour = { from: iso(5 * DAY + 60), to: iso(5 * DAY + 120) };
    expect(await listChanges(scene.db, { ...hour, sentiment: 'negative' })).toMatchObject([{ from }]);
    for (const filters of [{ to: iso(4 * DAY) }, { from: iso(7 * DAY) }, { topic: 'Teams' }, { q: 'refund' }])
      expect(await listChanges(scene.db, filters)).toEqual([]);
  });

  it('needs no topic', async () => {
    await addWeek({ topics: [] });
    expect(await listChanges(scene.db, {})).toMatchObject([{ topic: null, direction: 'worse' }]);
  });

  it('gives whole days to a file with dates but no times', async () => {
    const days = [5, 6, 4, 5, 6, 25, 27, 5, 4].map((negative, day) =>
      scene.postsAt(day * DAY, { negative, positive: 40 - negative }, imported),
    );
    await addScored(scene.db, days.flat());
    expect(await listChanges(scene.db, {})).toMatchObject([
      { from: iso(5 * DAY), to: iso(7 * DAY), recent: { total: 80, negative: 52 } },
    ]);
  });

  it('shows no change for undated posts or a single author', async () => {
    await spread(0, 6 * DAY, 300, 0.2);
    await add(4 * DAY, { negative: 80 }, { undated: true });
    await spread(5 * DAY, 5.5 * DAY, 100, 1, { author: 'troll' });
    expect(await listChanges(scene.db, {})).toEqual([]);
  });
});

describe('a topic too busy to read post by post', () => {
  it('has its changes found in the rollups, but none for one author, a new model or undated posts', async () => {
    await spread(0, 600, 3000, 0.15);
    await spread(120, 150, 100, 1, { author: 'troll' });
    await spread(300, 360, 250, 1);
    await add(500, { negative: 300 }, { undated: true });
    await spread(600, 900, 1500, 0.4, { model: 'other' });
    // Storing enough posts would be slow, so each counts five times, but for the undated ones.
    await scene.db.query(
      `update rollups set positive = positive * 5, negative = negative * 5 where bucket <> date_bin(minutes * interval '1 minute', $1, 'epoch')`,
      [at(500)],
    );
    const counts = await readCounts(scene.db, { topic: 'Azure', to: iso(900) }, 30_000);
    expect(counts.seriesFor(900_000).points.length).toBeLessThan(200);
    expect(await scan(counts, at(900).getTime())).toMatchObject([
      { from: at(300).getTime(), to: at(360).getTime() },
    ]);
  });
});
