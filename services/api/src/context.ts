import type { Hub } from '@undertone/hub';
import type { Database, ServiceContext, StorageProblem } from '@undertone/store';
import type {
  FastifyBaseLogger,
  FastifyInstance,
  RawReplyDefaultExpression,
  RawRequestDefaultExpression,
  RawServerDefault,
} from 'fastify';
import type { ZodTypeProvider } from 'fastify-type-provider-zod';
import type { HubView } from './hub-watch.js';
import type { HubProgress } from './progress-watch.js';

export interface ApiContext extends ServiceContext {
  /** For users' queries: a pool of its own, with a time limit, so that they cannot starve the status. */
  queries: Database;
  /** For the status and the health checks. */
  statusDb: Database;
  hub: Hub;
  lookAtHub: () => Promise<HubView>;
  lookAtProgress: () => Promise<HubProgress>;
  lookAtStorage: () => Promise<StorageProblem | null>;
  stopping: AbortSignal;
}

export type App = FastifyInstance<
  RawServerDefault,
  RawRequestDefaultExpression,
  RawReplyDefaultExpression,
  FastifyBaseLogger,
  ZodTypeProvider
>;
