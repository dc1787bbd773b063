import { type Settings, UserError } from '@undertone/core';
import type { ServiceContext } from '@undertone/store';
import type { Timings } from './azure/context.js';
import { fastScorer } from './fast/index.js';
import { startNeuralScorer } from './neural/index.js';
import type { Scorer } from './scorer.js';

export type { Timings };

/** The scorers that the settings choose, by the part they play. */
export interface Scorers {
  /** An outside service that bills for its results. */
  paid: Scorer | undefined;
  /** Scores whatever `paid` does not. */
  local: Scorer;
  /** Gives provisional results when `local` cannot keep up. Undefined if `local` is the fastest model. */
  provisional: Scorer | undefined;
  /** Why `local` is not the one that was asked for. */
  fallbackReason: string | null;
}

export async function startScorers(context: ServiceContext, timings?: Timings): Promise<Scorers> {
  const { azure } = context.settings;
  const builtin = await startBuiltin(context.settings);
  // Azure's SDK is loaded only where it is used.
  const paid = azure && (await (await import('./azure/index.js')).startAzureScorer(context, azure, timings));
  return { paid, ...builtin };
}

async function startBuiltin({ builtinModel }: Settings): Promise<Omit<Scorers, 'paid'>> {
  const neural = builtinModel.kind === 'fast' ? null : await startNeuralScorer(builtinModel.folder);
  if (neural === null || typeof neural === 'string') {
    return { local: fastScorer, provisional: undefined, fallbackReason: neural };
  }
  return { local: neural, provisional: fastScorer, fallbackReason: null };
}

/** For `undertone doctor`: how to try each scorer, or why there is nothing to try. */
export function scorerChecks(settings: Settings): Record<string, string | (() => Promise<string>)> {
  const { azure } = settings;
  return {
    async 'Built-in model'() {
      const { local, fallbackReason } = await startBuiltin(settings);
      if (fallbackReason !== null) throw new UserError(fallbackReason);

      return `${local.model} works`;
    },
    'Azure AI Language': azure
      ? async () => (await import('@undertone/azure')).checkAzure(azure)
      : 'AZURE_LANGUAGE_ENDPOINT is not set; the built-in model scores',
  };
}
