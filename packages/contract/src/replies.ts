import { z } from 'zod';

export function itemsOf<Item extends z.ZodType>(item: Item): z.ZodObject<{ items: z.ZodArray<Item> }> {
  return z.object({ items: z.array(item) });
}

export interface Items<Item> {
  items: Item[];
}

export const time = z.iso.datetime();

export const problemSchema = z
  .object({
    type: z.string(),
    title: z.string(),
    status: z.int(),
    detail: z.string().describe('The cause, and what to change'),
  })
  .describe('A problem document (RFC 9457)');
