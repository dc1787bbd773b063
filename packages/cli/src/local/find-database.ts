import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { type Log, type Running, type Settings, UserError } from '@undertone/core';
import { claimDataDir, isDataDirInUse } from './data-dir.js';
import { readOwnServers } from './own-servers.js';
import { startPostgres } from './postgres.js';

export interface FoundDatabase extends Running {
  url: string;
  /** Where the database is, in words that hold no secret. */
  place: string;
}

/** The database that `up` would use: DATABASE_URL, else the one in DATA_DIR, which is started if it is not running. */
export async function findDatabase(
  { databaseUrl, dataDir }: Settings,
  log: Log,
  { create }: { create: boolean },
): Promise<FoundDatabase> {
  const stop = (): Promise<void> => Promise.resolve();
  if (databaseUrl !== undefined) return { url: databaseUrl, place: 'the database at DATABASE_URL', stop };

  const place = resolve(dataDir);
  if (existsSync(dataDir) && (await isDataDirInUse(dataDir))) {
    const { DATABASE_URL: url } = await readOwnServers(dataDir);
    if (url !== undefined) return { url, place, stop };
    throw new UserError(
      `${place} is in use, but shows no database. Wait until Undertone has started, or set the DATABASE_URL that it uses`,
    );
  }
  if (!create && !existsSync(join(dataDir, 'postgres', 'data'))) {
    throw new UserError(`There is no database in ${place}; set DATA_DIR or DATABASE_URL`);
  }
  const claim = await claimDataDir(dataDir);
  const postgres = await startPostgres(claim.path, log).catch(async (error: unknown) => {
    await claim.stop();
    throw error;
  });
  return { url: postgres.url, place, stop: () => postgres.stop().then(() => claim.stop()) };
}
