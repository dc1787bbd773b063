import { z } from 'zod';
import { changeFields } from './changes.js';
import { postSchema } from './posts.js';
import { time } from './replies.js';

export const alertSchema = z.object({
  id: z.string(),
  topic: z.string(),
  state: z.enum(['firing', 'resolved']),
  firedAt: time,
  resolvedAt: time.nullable(),
  resolution: z
    .enum(['recovered', 'quiet', 'expired', 'topic-deleted'])
    .nullable()
    .describe('Why it ended: the mood recovered, the posts stopped, a day passed, or the topic was deleted'),
  ...changeFields,
  terms: z.array(z.string()).describe('What the complaints say that earlier posts did not'),
  posts: z.array(postSchema).describe('A few of the complaints'),
});

export const webhookTestSchema = z.object({
  delivered: z.boolean(),
  status: z.int().nullable().describe("The receiver's HTTP status; null if it gave none"),
  format: z.enum(['slack', 'discord', 'teams']),
  problem: z.string().nullable(),
});

export type Alert = z.output<typeof alertSchema>;
export type WebhookTest = z.output<typeof webhookTestSchema>;
