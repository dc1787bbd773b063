import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { tokensOf, topicMatcher, wordsOf } from '../src/index.js';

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
  ])('%s does not match %s', (term, text) => expect(matches(term, text)).toBe(false));

  test('is found between any two words', () => {
    const term = fc.string({ unit: 'grapheme', minLength: 1 }).filter((text) => tokensOf(text).length > 0);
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
      expect(['é', ' ', ...tokensOf(`a${text}`)]).toEqual(tokensOf(`é a${text}`));
    }),
  );
});
