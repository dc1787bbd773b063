import { z } from 'zod';
import { postSchema } from './posts.js';
import { time } from './replies.js';

export const windowSchema = z.object({
  from: time,
  to: time,
  total: z.int(),
  negative: z.int(),
  share: z.number(),
});

export const alertSchema = z.object({
  id: z.string(),
  topic: z.string(),
  state: z.enum(['firing', 'resolved']),
  firedAt: time,
  resolvedAt: time.nullable(),
  resolution: z.enum(['recovered', 'quiet', 'expired', 'topic-deleted']).nullable(),
  recent: windowSchema,
  baseline: windowSchema,
  terms: z.array(z.string()),
  posts: z.array(postSchema),
});

export type Alert = z.output<typeof alertSchema>;
