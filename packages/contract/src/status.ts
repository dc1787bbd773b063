import { z } from 'zod';
import { time } from './replies.js';
import { historySchema } from './source-switches.js';

const condition = { state: z.enum(['running', 'throttled', 'paused']), reason: z.string().nullable() };

export const statusSchema = z.object({
  pending: z.int().describe("Accepted and not yet scored: the hub's lag plus the inbox"),
  retagging: z.int().describe('Stored posts that a changed topic has still to be applied to'),
  rescoring: z.int().describe('Stored posts that wait for a new result'),
  provisional: z.int().describe('Those of them whose result is provisional'),
  rescoringSeconds: z.int().nullable().describe('About how long re-scoring will take'),
  outdated: z
    .boolean()
    .describe('Results of an earlier model are stored: see POST /v1/rescore?outdated=true'),
  failures: z.int(),
  workers: z.int(),
  consumers: z.int(),
  sources: z.array(
    z.object({
      name: z.string(),
      ...condition,
      resumesAt: time.nullable(),
      history: historySchema.optional(),
    }),
  ),
  hub: z.object({
    ...condition,
    lag: z.int(),
    unmovedSeconds: z.int().describe('How long unread events have waited with no checkpoint moving'),
  }),
  inbox: z.object({ waiting: z.int(), oldestWaitingAt: time.nullable() }),
  scoring: z.object({
    scorer: z.enum(['azure', 'builtin']),
    label: z.string().describe("The scorer's name for people"),
    metered: z.boolean().describe('Whether its results are billed'),
    model: z.string().nullable().describe('The built-in model in use'),
    fallbackReason: z.string().nullable().describe('Why the fast model scores in place of the neural one'),
    ...condition,
    resumesAt: time.nullable(),
    recordsThisMonth: z.int(),
    monthlyRecords: z.int().nullable(),
  }),
  problems: z.array(z.string()).describe('All that holds data up just now, each with its remedy'),
});

export type Status = z.output<typeof statusSchema>;
