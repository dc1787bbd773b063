import fc from 'fast-check';
import { expect, test } from 'vitest';
import { repeatFinder, withoutRepeats } from '../src/changes/repeats.js';

test('ruling posts out beforehand leaves the same repeats', () => {
  const post = fc.record({ time: fc.nat(100), textKey: fc.nat(40), authorKey: fc.option(fc.nat(8)) });
  fc.assert(
    fc.property(fc.array(post, { maxLength: 60, size: 'max' }), fc.nat(100), (posts, windowMs) => {
      posts.sort((a, b) => a.time - b.time);
      const repeats = repeatFinder(posts)(windowMs);
      expect(posts.filter((one) => !repeats.has(one))).toEqual(withoutRepeats(posts, windowMs));
    }),
    { seed: 1 },
  );
});
