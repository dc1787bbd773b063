import { isShortOfSpace, type Loop, repeat } from '@undertone/core';
import { recycleWriteAheadLog, type ServiceContext, vacuumDeletedRows } from '@undertone/store';

/**
 * While the disk is nearly full, reclaims the space of deleted rows at once, and keeps the write-ahead log
 * from filling the rest. These are two loops, since a long vacuum itself writes a lot of log.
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
