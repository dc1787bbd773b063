import { writeFile } from 'node:fs/promises';
import { createLog, readSettings, repeat, withTimeout } from '@undertone/core';
import { beatForParent } from '../local/liveness.js';
import { openDatabase } from '../open-database.js';
import { type ServiceName, SERVICES } from '../services.js';
import { aborted, stopSignal } from '../signals.js';

/** Longer than a request to Azure may take, so that a reply that was paid for is still saved. */
export const DRAIN_MS = 35_000;

/** Runs one service until it is told to stop. */
export async function run(name: ServiceName, { healthFile }: { healthFile?: string }): Promise<void> {
  const settings = readSettings(process.env);
  const log = createLog(name, settings);
  const signal = stopSignal();
  beatForParent();
  // The SDKs leave promises unhandled when a connection drops. Every loop here retries by itself.
  process.on('unhandledRejection', (err) => log.warn({ err }, 'Unhandled rejection'));

  const [{ start }, db] = await Promise.all([
    SERVICES[name](),
    openDatabase(settings, log, { patienceMs: 60_000, signal }),
  ]);
  const service = await start({ settings, log, db });
  if (process.connected) process.send?.('ready');
  else log.info('Started');
  const health =
    healthFile === undefined
      ? undefined
      : repeat({ name: 'The health check', everyMs: 10_000, log }, async () => {
          await db.query('select');
          await writeFile(healthFile, '');
        });

  await aborted(signal);
  await withTimeout(DRAIN_MS, 'Draining', async () => {
    await Promise.all([service.stop(), health?.stop()]);
    await db.end();
  });
}
