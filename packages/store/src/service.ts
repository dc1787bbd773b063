import type { Log, Running, Settings } from '@undertone/core';
import type { Database } from './database.js';

/** What a service is started with. The database is migrated, and is closed by whoever opened it. */
export interface ServiceContext {
  settings: Settings;
  log: Log;
  db: Database;
}

export type StartService = (context: ServiceContext) => Promise<Running>;
