import type { Rescore, Status } from '@undertone/contract';
import { counted, duration, SECOND } from './format.js';

export function describeRescoring({ rescoring, provisional, rescoringSeconds }: Status): string {
  const requested = rescoring - provisional;
  const parts = [
    requested > 0 && `Scoring ${counted(requested, 'stored post')} again.`,
    provisional > 0 &&
      `Replacing ${counted(provisional, 'provisional result')} from the fast model; the figures may still shift.`,
    rescoringSeconds !== null && `About ${duration(Math.max(1, rescoringSeconds) * SECOND)} to go.`,
  ];
  return parts.filter(Boolean).join(' ');
}

export function describeCost({ posts, records }: Rescore, scorer: string): string {
  const cost = records > 0 ? `at most ${counted(records, 'billed record')}` : 'nothing';
  return `Scoring ${counted(posts, 'post')} again (${scorer}) costs ${cost}. Corrections stay.`;
}
