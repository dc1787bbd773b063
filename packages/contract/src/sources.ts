import { z } from 'zod';
import { time } from './replies.js';

/** A source that has stored posts. */
export const storedSourceSchema = z.object({
  source: z.string(),
  name: z.string().nullable().describe('The name of the file that it was imported from'),
  total: z.int(),
  from: time,
  to: time,
});

export type StoredSource = z.output<typeof storedSourceSchema>;
