import { once } from 'node:events';
import type { AddressInfo, Socket } from 'node:net';
import { isShortOfSpace, listenError, repeat, type Running } from '@undertone/core';
import type { ServiceContext } from '@undertone/store';
import { createBroker } from './broker.js';
import { EventLog } from './event-log.js';
import { gatherWrites } from './feed.js';

export { createHubTables } from './event-log.js';

const AGEING_SECONDS = 60;

/** An AMQP endpoint that Event Hubs clients can use in place of Azure. It checks no key. */
export async function start({ settings, log, db }: ServiceContext): Promise<Running & { port: number }> {
  const events = await EventLog.open(db, settings.databaseDir);
  const { host, port } = settings.localHub;
  const server = createBroker(settings.hub.name, events, log).listen({ host, port });
  const sockets = new Set<Socket>();
  server.on('connection', (socket: Socket) => {
    sockets.add(socket.setNoDelay().once('close', () => sockets.delete(socket)));
    socket.prependListener('data', () => gatherWrites(socket));
  });
  await once(server, 'listening').catch((error: unknown) => {
    throw listenError(error, { host, port }, { host: 'HUB_HOST', port: 'HUB_PORT' });
  });

  let agedAt = performance.now();
  const ageing = repeat({ name: 'Dropping old events', everyMs: AGEING_SECONDS * 1000, log }, async () => {
    const now = performance.now();
    await events.age(Math.min((now - agedAt) / 1000, 2 * AGEING_SECONDS));
    agedAt = now;
  });
  const makingRoom = repeat({ name: 'Dropping read events', everyMs: 2000, log }, async () => {
    if (isShortOfSpace(settings.databaseDir)) await events.dropRead();
  });

  return {
    port: (server.address() as AddressInfo).port,
    async stop() {
      const closed = once(server.close(), 'close');
      for (const socket of sockets) socket.destroy();
      await Promise.all([closed, ageing.stop(), makingRoom.stop()]);
    },
  };
}
