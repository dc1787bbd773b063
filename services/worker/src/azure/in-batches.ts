import { setImmediate } from 'node:timers/promises';
import { coalesce } from '@undertone/core';

/** Like `coalesce`, but the calls of one turn of the event loop, such as one reply's, always go together. */
export function inBatches<Item>(flush: (items: Item[]) => Promise<unknown>): (item: Item) => Promise<void> {
  const flushTurns = coalesce<Item[]>(1, async (turns) => void (await flush(turns.flat())));
  const items: Item[] = [];
  let flushed = Promise.resolve();
  return (item) => {
    if (items.push(item) === 1) flushed = setImmediate().then(() => flushTurns(items.splice(0)));
    return flushed;
  };
}
