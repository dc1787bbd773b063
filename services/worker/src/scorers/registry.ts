import type { Settings } from '@undertone/core';
import type { ServiceContext } from '@undertone/store';
import type { Timings } from './azure/context.js';
import { fastScorer } from './fast/index.js';
import type { Scorer } from './scorer.js';

export type { Timings };

/** The scorers that the settings choose, by the part they play. */
export interface Scorers {
  /** An outside service that bills for its results. */
  paid: Scorer | undefined;
  /** Scores whatever `paid` does not. */
  local: Scorer;
}

export async function startScorers(context: ServiceContext, timings?: Timings): Promise<Scorers> {
  const { azure } = context.settings;
  // Azure's SDK is loaded only where it is used.
  const paid = azure && (await (await import('./azure/index.js')).startAzureScorer(context, azure, timings));
  return { paid, local: fastScorer };
}

/** For `undertone doctor`: how to try each scorer, or why there is nothing to try. */
export function scorerChecks({ azure }: Settings): Record<string, string | (() => Promise<string>)> {
  return {
    'Azure AI Language': azure
      ? async () => (await import('@undertone/azure')).checkAzure(azure)
      : 'AZURE_LANGUAGE_ENDPOINT is not set; the built-in model scores',
  };
}
