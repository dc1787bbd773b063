import { z } from 'zod';

export const accessSchema = z.object({ readOnly: z.boolean().describe('True for the API_READ_KEY') });

export type Access = z.output<typeof accessSchema>;
