import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BacklogDetector } from '../src/backlog-detector.js';

/** Runs a pipeline in steps of 100 ms. The fast model takes 5,000 posts a second, the local one `pace`. */
function simulate(
  pace: number,
  arrivalsAt: (seconds: number) => { live?: number; imported?: number },
  seconds,
) {
  const detector = new BacklogDetector();
  const waiting = { live: [], imported: [] };
  const seen = { live: { provisional: 0, longestWait: 0 }, imported: { provisional: 0, longestWait: 0 } };
  for (let step = 0; step < seconds * 10; step++) {
    const now = step / 10;
    for (const [kind, count] of Object.entries(arrivalsAt(now)))
      for (let n = 0; n < count; n++) waiting[kind].push(now);
    const counts = { live: waiting.live.length, imported: waiting.imported.length };
    const backlog = detector.check(counts, pace, now * 1000);
    let room = backlog ? 500 : pace / 10;
    let queued = 0;
    for (const kind of ['live', 'imported']) {
      const taken = waiting[kind].splice(0, room);
      if (taken.length === 0) continue;
      room -= taken.length;
      queued += taken.length;
      seen[kind].longestWait = Math.max(seen[kind].longestWait, now - taken[0]);
      if (backlog?.[kind]) seen[kind].provisional += taken.length;
    }
    if (backlog) detector.noteQueued(backlog, counts, queued);
  }
  return { ...seen, left: waiting.live.length + waiting.imported.length };
}

test('what the model can reach in 20 s is left to it', () => {
  expect(simulate(200, (now) => ({ imported: now === 0 ? 4000 : 0 }), 30).imported.provisional).toBe(0);
  expect(simulate(200, () => ({ live: 19 }), 120).live.provisional).toBe(0);
});

test('a large import is diverted to its last post, while live posts are not, nor is a later small file', () => {
  const arrivals = (now) => ({ live: 1, imported: now < 10 ? 500 : now === 15 ? 100 : 0 });
  const { live, imported } = simulate(200, arrivals, 20);
  expect(live.provisional).toBe(0);
  expect(imported.provisional).toBeGreaterThan(49_800);
  expect(imported.provisional).toBeLessThanOrEqual(50_000);
  expect(imported.longestWait).toBeLessThan(1);
});

test('whatever the pace and the flood, no post waits much over 20 s', () => {
  const pace = fc.integer({ min: 1, max: 100 }).map((n) => n * 10);
  fc.assert(
    fc.property(pace, fc.nat(400), fc.constantFrom('live', 'imported'), (pace, flood, kind) => {
      const outcome = simulate(pace, (now) => ({ [kind]: now < 60 ? flood : 0 }), 85);
      expect(outcome.left).toBe(0);
      expect(outcome[kind].longestWait).toBeLessThanOrEqual(21);
    }),
    { numRuns: 40 },
  );
});
