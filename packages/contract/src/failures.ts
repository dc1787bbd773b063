import { z } from 'zod';
import { eventSchema } from './posts.js';
import { time } from './replies.js';

export const failureSchema = z.object({
  kind: z
    .enum(['scoring', 'unreadable', 'gap', 'refused'])
    .describe(
      'scoring: a post got no result. unreadable: an event is no post. gap: the hub dropped unread events. refused: a deletion dated in the future turned a post away',
    ),
  reason: z.string(),
  source: z.string().nullable(),
  id: z.string().nullable(),
  text: z.string().nullable(),
  failedAt: time,
  event: eventSchema,
});
