import { createLog, describeError, readSettings, type Settings, type SourceName } from '@undertone/core';
import { checkHub } from '@undertone/hub';
import { checkSource } from '@undertone/producer';
import { checkRedis } from '@undertone/queue';
import { applySwitches, checkDatabase, configuredSources, connectDatabase } from '@undertone/store';
import { scorerChecks } from '@undertone/worker';
import { checkDisk } from '../check-disk.js';
import { checkDataDir, checkPorts, isUndertoneAt } from '../check-start.js';
import { readOwnServers } from '../local/own-servers.js';
import { paint } from '../terminal.js';

/** Resolves to what was found, or rejects with what to fix. A string says why there is nothing to try. */
type Check = string | (() => Promise<string | undefined>);

/** Tries each configured connection and key, changing nothing. Exits with 1 if any fails. */
export async function doctor(): Promise<void> {
  const ownServers = await readOwnServers(readSettings(process.env).dataDir);
  const settings = readSettings({ ...process.env, ...ownServers });
  const [sources, running] = await Promise.all([sourcesToCheck(settings), isUndertoneAt(settings.api)]);
  const lines = Object.entries(checksFor(settings, sources, running)).map(async ([name, check]) => {
    const title = name.padEnd(18);
    if (typeof check === 'string') return paint('dim', `-     ${title}${check}`);
    try {
      const found = await check();
      if (found === undefined)
        return paint('dim', `-     ${title}not tried; \`undertone status\` reports on it`);
      return paint('green', `ok    ${title}${found}`);
    } catch (error) {
      process.exitCode = 1;
      return paint('red', `FAIL  ${title}${describeError(error)}`);
    }
  });
  for (const line of lines) console.log(await line);
}

/** Those in SOURCES, and those that were switched on since. */
async function sourcesToCheck(settings: Settings): Promise<SourceName[]> {
  if (settings.databaseUrl === undefined) return settings.sources;
  const db = connectDatabase(settings.databaseUrl, createLog('doctor', settings));
  try {
    const enabled = await applySwitches(db, await configuredSources(db, settings));
    return settings.sourcesGiven ? [...new Set([...settings.sources, ...enabled])] : enabled;
  } catch {
    // The database is new, or its own check says what is wrong.
    return settings.sources;
  } finally {
    await db.end();
  }
}

function checksFor(settings: Settings, sources: SourceName[], running: boolean): Record<string, Check> {
  const { databaseUrl, redisUrl, hub } = settings;
  // Without a DATABASE_URL and a fixed port, the local hub exists only while `undertone up` runs.
  const hubStandsAlone = !hub.local || (databaseUrl !== undefined && settings.localHub.port !== 0);
  return {
    Postgres: databaseUrl
      ? () => checkDatabase(databaseUrl, settings)
      : 'DATABASE_URL is not set; `undertone up` brings its own',
    ...(databaseUrl === undefined && { 'Data folder': () => checkDataDir(settings) }),
    Disk: () => checkDisk(settings),
    Redis: redisUrl ? () => checkRedis(redisUrl) : 'REDIS_URL is not set; `undertone up` needs none',
    'Event Hubs': hubStandsAlone ? () => checkHub(hub) : 'not set; the local hub stands in',
    Port: running
      ? `an Undertone already answers on ${settings.api.port}; a second needs another PORT`
      : () => checkPorts(settings),
    ...scorerChecks(settings),
    ...Object.fromEntries(sources.map((name) => [`Source ${name}`, () => checkSource(name, settings)])),
    ...(settings.alertWebhookUrl && { 'Alert webhook': 'not tried, since that would post a message' }),
  };
}
