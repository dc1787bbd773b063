import type { Running } from '@undertone/core';
import { type ServiceContext, startHeartbeat } from '@undertone/store';
import { startCopyingCommonWords } from './common-words.js';
import { startDispatcher } from './dispatcher.js';
import { startHousekeeping } from './housekeeping.js';
import { createIntake } from './intake.js';
import { readPartitions } from './partitions.js';
import { startRetagging } from './retagging.js';
import { startSpaceReclaimer } from './space-reclaimer.js';

export async function start(context: ServiceContext): Promise<Running> {
  const dispatcher = await startDispatcher(context);
  const partitions = readPartitions(
    context,
    createIntake(context, () => dispatcher.wake()),
  );
  const housekeeping = startHousekeeping(context);
  const retagging = startRetagging(context);
  const commonWords = startCopyingCommonWords(context);
  const reclaimer = startSpaceReclaimer(context);
  const heartbeat = startHeartbeat(context, 'consumer', () => ({
    problem:
      partitions.problem() ??
      dispatcher.problem() ??
      retagging.problem() ??
      housekeeping.problem() ??
      commonWords.problem(),
  }));
  return {
    async stop() {
      await Promise.all(
        [partitions, dispatcher, retagging, commonWords, housekeeping, ...reclaimer, heartbeat].map((part) =>
          part.stop(),
        ),
      );
    },
  };
}
