/**
 * Merges calls into batches: a call goes at once if fewer than `concurrency` batches are under way and
 * none began within `everyMs`, and otherwise joins the next. Every call shares its batch's outcome.
 */
export function coalesce<Item>(
  concurrency: number,
  flush: (items: Item[]) => Promise<void>,
  everyMs = 0,
): (item: Item) => Promise<void> {
  let waiting: { item: Item; settle: (outcome: Promise<void>) => void }[] = [];
  let underWay = 0;
  let resting = false;

  function flushWaiting(): void {
    if (waiting.length === 0 || underWay >= concurrency || resting) return;
    if (everyMs > 0) {
      resting = true;
      setTimeout(() => {
        resting = false;
        flushWaiting();
      }, everyMs);
    }
    const batch = waiting;
    waiting = [];
    underWay++;
    const outcome = flush(batch.map(({ item }) => item)).finally(() => {
      underWay--;
      flushWaiting();
    });
    for (const { settle } of batch) settle(outcome);
  }

  return (item) =>
    new Promise((settle) => {
      waiting.push({ item, settle });
      flushWaiting();
    });
}
