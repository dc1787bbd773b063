import { looksRounded } from '../fields/ids.js';
import { networkIdOf } from '../fields/network-posts.js';
import { bestOf, type Column, distinctShare, shareOf } from './column.js';
import { anyWord } from './names.js';
import { CONTEXT, REPLY } from './text.js';

const ID = anyWord('*id uuid guid key');
const OWN_KIND = anyWord('review* comment* response* message* post* tweet* mention* ticket* cid');
const NOT_OWN = anyWord(
  'user* author* reviewer* customer* product* order* session* device* paid valid android',
);
// A UUID or a hash.
const TOKEN = /^[\da-f]{8}(-?[\da-f]{4}){3}-?[\da-f]{4,44}$/i;

/** The column with the addresses that Bluesky or Mastodon gave the posts themselves. */
export function chooseNetworkId(columns: Column[], text: Column): Column | undefined {
  return columns.find(
    (column) =>
      !REPLY.test(column.words) &&
      !CONTEXT.test(column.words.replace('link', '')) &&
      shareOf(column, networkIdOf) >= 0.8 &&
      sharedIds(column, text) === 0,
  );
}

/** A column that is named like an id or holds UUIDs, and tells all texts apart. */
export function chooseId(columns: Column[], text: Column): Column | undefined {
  return bestOf(columns, (column) => {
    const { words, values, cells } = column;
    if (NOT_OWN.test(words) || CONTEXT.test(words) || REPLY.test(words)) return 0;
    const rank = ID.test(words)
      ? OWN_KIND.test(words)
        ? 3
        : 2
      : Number(shareOf(column, (value) => TOKEN.test(value)) === 1);
    const isWhole =
      cells.filter((cell, row) => !cell && text.cells[row]).length <= cells.length / 20 &&
      distinctShare(column) > 0.5;
    const isShort = values.every((value) => value.length <= 512 && !/\s/.test(value));
    return rank > 0 && isWhole && isShort && sharedIds(column, text) === 0 ? rank : 0;
  });
}

/** Whether the ids identify something else, such as a product. A few shared ids may just be edits. */
export function isSharedId(id: Column, text: Column, hasOther: boolean): boolean {
  const shared = sharedIds(id, text);
  return shared > id.values.length / 10 && (shared > 1 || hasOther);
}

/** How many rows have the id of an earlier row, but another text. */
function sharedIds(id: Column, text: Column): number {
  const textById = new Map<string, string>();
  let shared = 0;
  for (const [row, value] of id.cells.entries()) {
    const own = text.cells[row]!;
    if (value === '' || own === '' || looksRounded(value)) continue;
    if ((textById.get(value) ?? own) !== own) shared++;
    textById.set(value, own);
  }
  return shared;
}
