import { MENTIONS, NO_MENTIONS } from '@undertone/testing';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { hashtagOf, termProblem, topicMatcher, unquoteTerm, wordsOf } from '../src/index.js';

const topic = (fields) => ({ name: 't', terms: [], exclude: [], languages: [], ...fields });
const matches = (term, text) => topicMatcher([topic({ terms: [term] })])(text, null).length === 1;

describe('a term', () => {
  test.each([
    ['Azure', '今日はAzureが遅い'],
    ['Azure', 'Azure가 느려요'],
    ['azure', 'I like #Azure!'],
    ['#Azure', 'I like #azure.'],
    ['#Azure', '今日は＃Ａｚｕｒｅ'],
    ['Azure', "Azure's portal"],
    ['Azure', 'Azure™ is fine'],
    ['Azure', '❤️Azure❤️'],
    ['azure functions', 'Azure \n Functions, again'],
    ['C++', 'I write c++.'],
    ['Straße', 'STRASSE'],
    ['ΟΔΟΣ', 'η οδος μου'],
    ['istanbul', 'İstanbul'],
    ['café', 'cafe\u0301 au lait'],
    ['微软', '我喜欢微软的云'],
    ["McDonald's", 'McDonald’s'],
    ['"Azure DevOps"', 'Azure DevOps is down'],
    [':)', 'fine :)'],
    ...MENTIONS,
  ])('%s matches %s', (term, text) => expect(matches(term, text)).toBe(true));

  test.each([
    ['Azure', 'Lazurean'],
    ['Azure', 'Azureé'],
    ['Azure', '@azure_fan'],
    ['#Azure', 'Azure'],
    ['#Azure', '# Azure'],
    ['#Azure', '#AzureDevOps'],
    ['C++', 'plan C'],
    ['a.c', 'abc'],
    ['кот', 'который'],
    ['Red Bull', 'The light was red. Bull markets end'],
    ['Red Bull', 'red | bull'],
    ['Red Bull', '#red #bull'],
    ['3.5', '3 5'],
    ['애플', '그 애 플레이'],
    ['Yahoo!', 'yahoo, it works'],
    ['👍🏽', '👍🏿'],
    ...NO_MENTIONS,
  ])('%s does not match %s', (term, text) => expect(matches(term, text)).toBe(false));

  test('is found between any two words', () => {
    const term = fc
      .string({ unit: 'grapheme', minLength: 1 })
      .filter((text) => /[^\u20E3\s\p{Default_Ignorable_Code_Point}\u0640™℠®]/u.test(text));
    fc.assert(fc.property(term, (text) => matches(text, `before ${text} after`)));
  });
});

test('exclusions and languages hold for their own topic only', () => {
  const match = topicMatcher([
    topic({ name: 'cloud', terms: ['azure'], exclude: ['azure sky'], languages: ['en'] }),
    topic({ name: 'all', terms: ['azure'] }),
  ]);
  expect(match('an azure sky', 'en')).toEqual(['all']);
  expect(match('azure', 'de')).toEqual(['all']);
  expect(match('azure', null)).toEqual(['all', 'cloud']);
});

test('the fast path for ASCII splits as the general one does', () => {
  fc.assert(
    fc.property(fc.string({ unit: 'binary-ascii' }), (text) => {
      expect([...wordsOf(text), 'é']).toEqual(wordsOf(`${text} é`));
    }),
  );
});

test.each([
  ['sky', 'Kestrel keeps crashing https://news.sky.example/sky/1', true],
  ['sky', 'Kestrel keeps crashing, says news.sky.com', true],
  ['sky', 'A kestrel in the sky https://birds.example', false],
  ['sky', 'A kestrel #BlueSky', false],
  ['sky.example', 'Kestrel keeps crashing https://news.sky.example/1', false],
])('the exclude %s keeps "%s": %s', (exclude, text, kept) => {
  const match = topicMatcher([topic({ terms: ['Kestrel'], exclude: [exclude] })]);
  expect(match(text, null)).toEqual(kept ? ['t'] : []);
});

test.each([
  ['Red Bull', 'redbull'],
  ['#Azure', 'azure'],
  ['"Wendy’s"', 'wendys'],
  ['Node.js', 'nodejs'],
  ['Citroën', 'citroën'],
  ['微软', '微软'],
  ...['C++', '.NET', '@Azure', '365', 'U.S.'].map((term) => [term, undefined]),
])('the hashtag of %s is %s', (term, tag) => expect(hashtagOf(term)).toBe(tag));

describe('search syntax in a term', () => {
  test.each(['"Azure DevOps"', '“Azure DevOps”', "'Azure DevOps'", '« Azure DevOps »'])(
    '%s loses its quotes',
    (term) => expect(unquoteTerm(term)).toBe('Azure DevOps'),
  );

  test.each([
    'Azure OR AWS',
    'AWS OR GCP',
    '"a b" OR "c d"',
    '"a b" "c d"',
    'Azure AND down',
    'Azure NOT sky',
    'Azure -sky',
    'a | b',
    'Azure*',
    '*Azure',
  ])('%s is refused', (term) => expect(termProblem(term)).toContain('list the terms one by one'));

  test.each([
    'Portland OR',
    'Trick or Treat',
    'BLACK AND DECKER',
    'A*',
    'E*TRADE',
    'M*A*S*H',
    '27" iMac',
    "Dunkin'",
    'C++',
  ])('%s is a name', (term) => expect([termProblem(term), unquoteTerm(term)]).toEqual([undefined, term]));
});
