import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { decodeDocument } from '../src/encoding.js';

test.each([
  ['utf-8', 'Très bien 😀', 'iso-8859-1'],
  ['utf-16', 'Très bien 😀', undefined],
  ['cp1252', 'It’s très bien', 'ISO-8859-1'],
  ['cp1252', 'Il tè è buono', undefined],
  ['koi8-r', 'Да', 'KOI8-R'],
  ['cp1251', 'Приложение снова не открывается', 'no-such-charset'],
  ['cp932', '注文した商品がまだ届いていません', undefined],
  ['cp949', '배송이 왤케 느려요 정말 실망입니다 다시는 안 삽니다', undefined],
  ['gbk', '這個軟體更新之後總是閃退，客服也不回覆', undefined],
])('a document in %s reads "%s" when it declares %s', async (encoding, text, declared) => {
  expect(await decodeDocument(iconv.encode(text, encoding), declared)).toBe(text);
});
