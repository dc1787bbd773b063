import { createHash } from 'node:crypto';
import type { AzureDocument, Feature } from '@undertone/azure';

/** One document for Azure, on behalf of every post that has the same text. */
export interface Question extends AzureDocument {
  key: string;
  /** The posts, by their place in the inbox. */
  refs: number[];
  /** For detection: what scoring the post will cost afterwards. */
  laterRecords: number;
  /** The largest request it may be part of. Halved after faults, to single out a document that causes them. */
  batchLimit: number;
  /** How many of its requests went unanswered. */
  faults: number;
  /** How far it has come in the trial that decides whether the faults are its own. */
  trial: number;
}

export function keyOf(feature: Feature, { text, language = '' }: AzureDocument): string {
  return createHash('sha256').update(`${feature} ${language} ${text}`).digest('hex');
}
