import type { Running } from '@undertone/core';
import { type ServiceContext, startHeartbeat } from '@undertone/store';
import { startDispatcher } from './dispatcher.js';
import { startHousekeeping } from './housekeeping.js';
import { createIntake } from './intake.js';
import { readPartitions } from './partitions.js';
import { startRetagging } from './retagging.js';

export async function start(context: ServiceContext): Promise<Running> {
  const dispatcher = await startDispatcher(context);
  const partitions = readPartitions(
    context,
    createIntake(context.db, () => dispatcher.wake()),
  );
  const housekeeping = startHousekeeping(context);
  const retagging = startRetagging(context);
  const heartbeat = startHeartbeat(context, 'consumer', () => ({
    problem: partitions.problem() ?? dispatcher.problem() ?? retagging.problem() ?? housekeeping.problem(),
  }));
  return {
    async stop() {
      await Promise.all(
        [partitions, dispatcher, retagging, housekeeping, heartbeat].map((part) => part.stop()),
      );
    },
  };
}
