import { z } from 'zod';
import { itemsOf } from './replies.js';

const count = z.int();
const complete = z.boolean().describe('False when only a sample of the matching posts was read');

export const termsSchema = itemsOf(
  z.object({
    term: z.string(),
    sentiment: z.enum(['negative', 'positive']),
    negative: count,
    positive: count,
    weight: z.number().describe('How clearly it belongs to its side, as a z-score'),
  }),
).extend({ sample: z.object({ negative: count, positive: count, complete }) });

export type Terms = z.output<typeof termsSchema>;
