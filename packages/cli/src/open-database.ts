import { type Log, type Settings, sleep, termProblem, UserError } from '@undertone/core';
import {
  connectDatabase,
  type Database,
  databaseError,
  isLastingError,
  migrate,
  requireServiceAccess,
  seedTopics,
} from '@undertone/store';

/** Connects and brings the schema up to date, waiting up to `patienceMs` for a Postgres that is still starting. */
export async function openDatabase(
  settings: Settings,
  log: Log,
  { patienceMs, signal }: { patienceMs: number; signal: AbortSignal },
): Promise<Database> {
  if (settings.databaseUrl === undefined) {
    throw new UserError(
      'DATABASE_URL is not set; set it, or use `undertone up`, which brings its own Postgres',
    );
  }
  const db = connectDatabase(settings.databaseUrl, log);
  const deadline = Date.now() + patienceMs;
  for (;;) {
    try {
      await requireServiceAccess(db, settings);
      await migrate(db);
      await seedTopics(db, settings);
      // The API refuses such terms. Here they only get a warning, so that old settings still start.
      for (const problem of settings.firstTopics.flatMap(({ name }) => termProblem(name) ?? [])) {
        log.warn(`In TOPICS, ${problem}, with commas between them`);
      }
      return db;
    } catch (error) {
      if (isLastingError(error) || Date.now() > deadline || signal.aborted) {
        await db.end();
        throw databaseError(error);
      }
      await sleep(250, signal);
    }
  }
}
