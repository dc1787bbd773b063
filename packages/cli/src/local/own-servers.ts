// `undertone up` picks ports and passwords for the servers that it brings. This file lets `doctor` find them.
import { readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Running } from '@undertone/core';
import { isDataDirInUse } from './data-dir.js';

const FILE = 'servers.json';

export async function recordOwnServers(dataDir: string, variables: NodeJS.ProcessEnv): Promise<Running> {
  const path = join(dataDir, FILE);
  await writeFile(path, JSON.stringify(variables), { mode: 0o600 });
  return { stop: () => rm(path, { force: true }) };
}

/** The settings that reach the servers. Empty unless `up` runs, since a crash leaves the file behind. */
export async function readOwnServers(dataDir: string): Promise<NodeJS.ProcessEnv> {
  try {
    if (!(await isDataDirInUse(dataDir))) return {};
    return JSON.parse(await readFile(join(dataDir, FILE), 'utf8')) as NodeJS.ProcessEnv;
  } catch {
    // There is no DATA_DIR, or `up` is still starting or belongs to another user.
    return {};
  }
}
