import { type Loop, repeat } from '@undertone/core';
import { isRetagging, requireDiskSpace, retagStep, type ServiceContext, whileAlone } from '@undertone/store';

/** Applies changed topics to stored posts. Its position is in Postgres, so any replica can go on with it. */
export function startRetagging({ db, log, settings }: ServiceContext): Loop {
  return repeat({ name: 'Re-tagging stored posts', everyMs: 500, log }, async (signal) => {
    if (!(await isRetagging(db))) return;
    await whileAlone(db, 'retagging', async () => {
      do await requireDiskSpace({ db, settings });
      while (!signal.aborted && (await retagStep(db)));
    });
  });
}
