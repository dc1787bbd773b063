import { isShortOfSpace, type Loop, repeat } from '@undertone/core';
import { recycleWriteAheadLog, type ServiceContext, vacuumDeletedRows } from '@undertone/store';

/**
 * While the disk is nearly full, turns deletions into room at once, and keeps the log that they write from
 * taking the last of it. These are two loops, since a long vacuum writes much log itself.
 */
export function startSpaceReclaimer({ db, log, settings }: ServiceContext): Loop[] {
  return [
    repeat({ name: 'Recycling the write-ahead log', everyMs: 500, log }, async () => {
      if (isShortOfSpace(settings.databaseDir)) await recycleWriteAheadLog(db);
    }),
    repeat({ name: 'Vacuuming', everyMs: 3000, log }, async () => {
      if (isShortOfSpace(settings.databaseDir)) await vacuumDeletedRows(db);
    }),
  ];
}
