import { type Loop, repeat } from '@undertone/core';
import { copyCommonWords, requireDiskSpace, type ServiceContext } from '@undertone/store';

/** Keeps counts by a common word quick. They are exact however far behind this is. */
export function startCopyingCommonWords({ db, log, settings }: ServiceContext): Loop {
  return repeat({ name: 'Indexing common words', everyMs: 2000, log }, (signal) =>
    copyCommonWords(db, async () => {
      await requireDiskSpace({ db, settings });
      return !signal.aborted;
    }),
  );
}
