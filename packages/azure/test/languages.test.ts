import { documentError } from '@undertone/testing/azure-analysis';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { sentimentLanguage } from '../src/index.js';

test.each([
  ['en-US', '', 'en'],
  ['pt', '', 'pt-PT'],
  ['tl', '', 'fil'],
  ['nn', '', 'no'],
  ['iw', '', 'he'],
  ['kmr', '', 'ku'],
  ['prs', '', 'fa'],
  ['zh_cht', '很好', 'zh-hant'],
  ['zh_chs', '很好', 'zh-hans'],
  ['zh', '這個服務很慢', 'zh-hant'],
  ['zh', '这个服务很慢', 'zh-hans'],
  ['is', '', null],
  ['und', '', null],
])('%s %s is sent as %s', (tag, text, code) => {
  expect(sentimentLanguage(tag, text)).toBe(code);
});

test('gives only codes that Azure takes', () => {
  fc.assert(
    fc.property(fc.stringMatching(/^[a-z]{2,3}([-_][A-Za-z]{2,4})?$/), (tag) => {
      const language = sentimentLanguage(tag, '') ?? undefined;
      expect(documentError({ id: '0', text: 'Text', language })).toBeNull();
    }),
    { numRuns: 1000 },
  );
});
