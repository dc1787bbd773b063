import type { AddressInfo } from 'node:net';
import { listenError, type Running } from '@undertone/core';
import { connectHub } from '@undertone/hub';
import { startAlerts } from '@undertone/insights';
import { connectDatabase, type ServiceContext } from '@undertone/store';
import { buildApp } from './app.js';
import { watchHub } from './hub-watch.js';
import { watchStorage } from './storage-watch.js';

const QUERY_TIMEOUT_MS = 10_000;
const DRAIN_MS = 8000;

export async function start(service: ServiceContext): Promise<Running> {
  const { settings, log } = service;
  const hub = connectHub(settings.hub);
  const queries = connectDatabase(settings.databaseUrl!, log, {
    max: 8,
    statement_timeout: QUERY_TIMEOUT_MS,
  });
  const stopping = new AbortController();
  const app = await buildApp({
    ...service,
    queries,
    hub,
    lookAtHub: watchHub(hub),
    lookAtStorage: watchStorage(service),
    stopping: stopping.signal,
  });

  const { host, port } = settings.api;
  await app.listen({ host, port }).catch(async (error: unknown) => {
    await Promise.all([hub.close(), queries.end()]);
    throw listenError(error, settings.api, { host: 'HOST', port: 'PORT' });
  });
  const url = localUrl(host, (app.server.address() as AddressInfo).port);
  log.info(`Dashboard: ${url}   API reference: ${url}/docs   Try: curl ${url}/v1/summary`);
  const alerts = startAlerts(service);

  return {
    async stop() {
      stopping.abort();
      // An upload or a download can go on for longer than anyone waits for a stop.
      const overdue = setTimeout(() => app.server.closeAllConnections(), DRAIN_MS);
      const sweep = setInterval(() => app.server.closeIdleConnections(), 50);
      await Promise.all([app.close(), alerts.stop()]);
      clearTimeout(overdue);
      clearInterval(sweep);
      await Promise.all([hub.close(), queries.end()]);
    },
  };
}

function localUrl(host: string, port: number): string {
  const name = ['0.0.0.0', '::'].includes(host) ? '127.0.0.1' : host;
  return `http://${name.includes(':') ? `[${name}]` : name}:${port}`;
}
