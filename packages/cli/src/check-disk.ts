import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import {
  createLog,
  diskExhaustedMessage,
  diskFullMessage,
  formatBytes,
  isExhausted,
  lowDiskWarning,
  measureDisk,
  type Settings,
  UserError,
} from '@undertone/core';
import { connectDatabase, findStorageProblem, type StorageProblem } from '@undertone/store';

/** For `doctor`: says how much room Postgres has, whether or not it runs. Rejects if there is too little. */
export async function checkDisk(settings: Settings): Promise<string | undefined> {
  const { databaseUrl, databaseDir, dataDir } = settings;
  const folder = databaseUrl === undefined ? nearestFolder(resolve(join(dataDir, 'postgres'))) : databaseDir;
  const disk = measureDisk(folder);
  if (folder !== undefined && disk === undefined)
    throw new UserError(`Cannot measure the disk that holds ${folder}; check DATABASE_DIR`);

  const problem = await askPostgres(settings);
  if (problem) throw new UserError(problem.message);
  if (disk === undefined)
    return problem === null ? 'takes writes; its free space cannot be seen from here' : undefined;
  if (isExhausted(disk)) throw new UserError(diskExhaustedMessage(disk.folder));
  const warning = disk.free < disk.reserve ? diskFullMessage(disk.folder) : lowDiskWarning(disk);
  if (warning) throw new UserError(warning);
  return `${formatBytes(disk.free)} free in ${disk.folder}`;
}

/** Undefined if Postgres does not answer, which its own check reports. */
async function askPostgres(settings: Settings): Promise<StorageProblem | null | undefined> {
  if (settings.databaseUrl === undefined) return undefined;
  const db = connectDatabase(settings.databaseUrl, createLog('doctor', settings));
  return findStorageProblem({ db, settings })
    .catch(() => undefined)
    .finally(() => db.end());
}

function nearestFolder(path: string): string {
  return existsSync(path) ? path : nearestFolder(dirname(path));
}
