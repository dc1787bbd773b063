import type { AddressInfo } from 'node:net';
import { listenError, type Running } from '@undertone/core';
import { connectHub } from '@undertone/hub';
import { startAlerts } from '@undertone/insights';
import { connectDatabase, type ServiceContext, watchClock } from '@undertone/store';
import { buildApp } from './app.js';
import { watchHub } from './hub-watch.js';
import { connectForStatus } from './postgres-health.js';
import { watchProgress } from './progress-watch.js';
import { watchStorage } from './storage-watch.js';

const QUERY_TIMEOUT_MS = 10_000;
const DRAIN_MS = 8000;

export async function start(service: ServiceContext, timings?: { stallMs: number }): Promise<Running> {
  const { settings, log } = service;
  const hub = connectHub(settings.hub);
  const queries = connectDatabase(settings.databaseUrl!, log, {
    max: 8,
    session: { statement_timeout: QUERY_TIMEOUT_MS },
  });
  const statusDb = connectForStatus(settings.databaseUrl!, log);
  const lookAtHub = watchHub(hub, settings.hub);
  const progress = watchProgress({ db: statusDb, log }, lookAtHub, timings?.stallMs);
  const clock = await watchClock(service);
  async function disconnect(): Promise<void> {
    await Promise.all([progress.stop(), clock.stop()]);
    await Promise.all([hub.close(), queries.end(), statusDb.end()]);
  }

  const stopping = new AbortController();
  const app = await buildApp({
    ...service,
    queries,
    statusDb,
    hub,
    lookAtHub,
    lookAtProgress: () => progress.look(),
    lookAtStorage: watchStorage({ ...service, db: statusDb }),
    stopping: stopping.signal,
  });

  const { host, port } = settings.api;
  await app.listen({ host, port }).catch(async (error: unknown) => {
    await disconnect();
    throw listenError(error, settings.api, { host: 'HOST', port: 'PORT' });
  });
  const url = localUrl(host, (app.server.address() as AddressInfo).port);
  log.info(`Dashboard: ${url}   API reference: ${url}/docs   Try: curl ${url}/v1/summary`);
  const alerts = startAlerts(service);

  return {
    async stop() {
      stopping.abort();
      // An upload or a download can outlast any shutdown, so connections are closed after DRAIN_MS.
      const overdue = setTimeout(() => app.server.closeAllConnections(), DRAIN_MS);
      const sweep = setInterval(() => app.server.closeIdleConnections(), 50);
      await Promise.all([app.close(), alerts.stop()]);
      clearTimeout(overdue);
      clearInterval(sweep);
      await disconnect();
    },
  };
}

function localUrl(host: string, port: number): string {
  const name = ['0.0.0.0', '::'].includes(host) ? '127.0.0.1' : host;
  return `http://${name.includes(':') ? `[${name}]` : name}:${port}`;
}
