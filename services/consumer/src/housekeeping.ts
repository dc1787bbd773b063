import { type Loop, repeat } from '@undertone/core';
import {
  expirePosts,
  forgetDeadReplicas,
  forgetOldCommits,
  forgetOldTombstones,
  type ServiceContext,
  whileAlone,
} from '@undertone/store';

const DAY_MS = 86_400_000;

export function startHousekeeping({ db, log, settings }: ServiceContext): Loop {
  return repeat({ name: 'Housekeeping', everyMs: 30_000, log }, (signal) =>
    whileAlone(db, 'housekeeping', async () => {
      await forgetDeadReplicas(db);
      await forgetOldCommits(db);
      await forgetOldTombstones(db);
      if (settings.retentionDays === undefined) return;
      const until = new Date(Math.max(0, Date.now() - settings.retentionDays * DAY_MS));
      log.debug({ posts: await expirePosts(db, until, signal) }, 'Removed posts older than RETENTION_DAYS');
    }),
  );
}
