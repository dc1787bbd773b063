import { AzureError } from '@undertone/azure';
import { seededRandom } from '@undertone/testing';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { NO_FAULTS, noteAttempt, noteTestText, testTextIsDue } from '../src/scorers/azure/fault-isolation.js';

const FAULT = new AzureError('outage', 'Oops', { mayBeBilled: true });
const REPLY = { kind: 'reply', reply: null } as const;

/** Sends one document until it has its answer, or 2,000 requests have gone. */
function outcome(answers: (request: number, control: boolean) => boolean) {
  const history = { ...NO_FAULTS };
  const sent = { own: 0, controls: 0 };
  for (let request = 0; request < 2000; request++) {
    const control = testTextIsDue(history);
    sent[control ? 'controls' : 'own']++;
    const result = answers(request, control) ? REPLY : FAULT;
    const answer = control ? noteTestText(history, result) : noteAttempt(history, 1, result);
    if (answer) return { kind: answer.kind, ...sent };
  }
  return { kind: 'waiting', ...sent };
}

test('a document that always fails is blamed after the tries that the manual states', () => {
  expect(outcome((_, control) => control)).toEqual({ kind: 'invalid', own: 12, controls: 13 });
});

test('no rhythm of faults, up to 12 requests long, gets a sound document blamed', () => {
  const blamed = [];
  for (let period = 1; period <= 12; period++) {
    for (let rhythm = 0; rhythm < 2 ** period; rhythm++) {
      if (outcome((request) => (rhythm >> (request % period)) % 2 === 1).kind === 'invalid')
        blamed.push(rhythm.toString(2).padStart(period, '0'));
    }
  }
  expect(blamed).toEqual([]);
});

test('whatever share of requests fails at random, a sound document gets its reply', () => {
  fc.assert(
    fc.property(fc.nat(), fc.integer({ min: 0, max: 95 }), (seed, percent) => {
      const random = seededRandom(seed);
      expect(outcome(() => random() * 100 >= percent).kind).toBe('reply');
    }),
    { numRuns: 5000 },
  );
});
