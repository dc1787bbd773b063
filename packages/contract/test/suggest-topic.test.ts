import { expect, test } from 'vitest';
import { suggestTopic } from '../src/suggest-topic.js';

const NAMES = ['Acme', 'Acme Cloud', 'Nestlé', 'Go', 'C#'];

test.each([
  ['acme', 'Acme'],
  ['Amce', 'Acme'],
  ['acmecloud', 'Acme Cloud'],
  ['nestle', 'Nestlé'],
  ['GO', 'Go'],
  ['Acme', undefined],
  ['F#', undefined],
  ['Globex', undefined],
  ['', undefined],
])('for "%s" suggests %s', (typed, meant) => expect(suggestTopic(typed, NAMES)).toBe(meant));
