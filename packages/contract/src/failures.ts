import { z } from 'zod';
import { eventSchema } from './posts.js';
import { time } from './replies.js';

export const failureSchema = z.object({
  kind: z.enum(['scoring', 'unreadable', 'gap']),
  reason: z.string(),
  source: z.string().nullable(),
  id: z.string().nullable(),
  text: z.string().nullable(),
  failedAt: time,
  event: eventSchema,
});
