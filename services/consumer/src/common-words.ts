import { type Loop, repeat } from '@undertone/core';
import { copyCommonWords, requireDiskSpace, type ServiceContext } from '@undertone/store';

/** Keeps counts for common words fast. The counts stay exact however far this loop falls behind. */
export function startCopyingCommonWords({ db, log, settings }: ServiceContext): Loop {
  return repeat({ name: 'Indexing common words', everyMs: 2000, log }, (signal) =>
    copyCommonWords(db, async () => {
      await requireDiskSpace({ db, settings });
      return !signal.aborted;
    }),
  );
}
