export type Feature = 'sentiment' | 'detection';

export const DOCUMENTS_PER_REQUEST: Record<Feature, number> = { sentiment: 10, detection: 1000 };

/** Azure takes 1 MB; this leaves room for what surrounds the texts. */
export const TEXT_BYTES_PER_REQUEST = 900_000;

// Azure counts graphemes. We count UTF-16 units, of which a text never has fewer.
export const DOCUMENT_LENGTH = 5120;
export const RECORD_LENGTH = 1000;

/** The most that Azure bills for a document. */
export function recordsOf(text: string): number {
  return Math.ceil(text.length / RECORD_LENGTH);
}
