import type { Summary } from '@undertone/contract';

export type Counts = Omit<Summary, 'meanScore'>;
export type Side = 'negative' | 'positive';
