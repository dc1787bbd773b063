import { type Loop, repeat } from '@undertone/core';
import {
  dropEmptyRollups,
  expirePosts,
  forgetOutdated,
  type ServiceContext,
  whileAlone,
  wordStatisticsCleaner,
} from '@undertone/store';

const HOUR_MS = 3_600_000;
const DAY_MS = 24 * HOUR_MS;

export function startHousekeeping({ db, log, settings }: ServiceContext): Loop {
  const cleanWordStatistics = wordStatisticsCleaner(db);
  let sweptAt = -Infinity;
  return repeat({ name: 'Housekeeping', everyMs: 30_000, log }, (signal) =>
    whileAlone(db, 'housekeeping', async () => {
      await forgetOutdated(db);
      if (settings.retentionDays !== undefined) {
        const until = new Date(Math.max(0, Date.now() - settings.retentionDays * DAY_MS));
        log.debug({ posts: await expirePosts(db, until, signal) }, 'Removed posts older than RETENTION_DAYS');
      }
      if (performance.now() - sweptAt > HOUR_MS) {
        await dropEmptyRollups(db);
        sweptAt = performance.now();
      }
      await cleanWordStatistics();
    }),
  );
}
