import { UserError } from './errors.js';
import type { ScorerName } from './post.js';
import type { ProxySettings } from './proxy.js';
import type { Environment } from './settings-schema.js';

export interface ScorerInfo {
  scorer: ScorerName;
  label: string;
  /** Whether the scorer's results are billed and count against a quota. */
  metered: boolean;
}

/** What the other services need to know about each of the worker's scorers. */
export const SCORERS: Record<ScorerName, ScorerInfo> = {
  azure: { scorer: 'azure', label: 'Azure AI Language', metered: true },
  builtin: { scorer: 'builtin', label: 'Built-in model', metered: false },
};

/** Stands in for a metered scorer whose quota is spent. */
export const FALLBACK_SCORER = SCORERS.builtin;

export interface AzureSettings {
  endpoint: string;
  /** Without a key, Undertone signs in with Entra ID. */
  key: string | undefined;
  tier: 'F0' | 'S';
  requestsPerMinute: number;
  /** Null for no cap. */
  monthlyRecords: number | null;
  onQuotaSpent: 'wait' | 'builtin';
  detection: 'azure' | 'local';
  proxy: ProxySettings;
}

/** Which posts a metered scorer may be paid for: none, those that the built-in model is unsure of, or all. */
export type Spend = 'none' | 'unsure' | 'all';

/** What decides the cost of scoring a post. */
export interface Billing {
  spend: Spend;
  /** Whether detecting the language of a post that came without one is billed too. */
  paysForDetection: boolean;
}

export interface ScoringSettings {
  scoring: ScorerInfo & Billing;
  /** A neural model without a folder is the one that ships with Undertone. */
  builtinModel: { kind: 'fast' } | { kind: 'neural'; folder?: string };
  /** Undefined when the built-in model scores every post. */
  azure: AzureSettings | undefined;
}

export function scoringSettings(env: Environment, proxy: ProxySettings): ScoringSettings {
  const azure = azureSettings(env, proxy);
  return {
    scoring: azure
      ? { ...SCORERS.azure, spend: env.AZURE_SCORES, paysForDetection: azure.detection === 'azure' }
      : { ...SCORERS.builtin, spend: 'none', paysForDetection: false },
    builtinModel: builtinModel(env.BUILTIN_MODEL),
    azure,
  };
}

function builtinModel(given: string): ScoringSettings['builtinModel'] {
  const kind = given.toLowerCase();
  return kind === 'fast' || kind === 'neural' ? { kind } : { kind: 'neural', folder: given };
}

function azureSettings(env: Environment, proxy: ProxySettings): AzureSettings | undefined {
  const { AZURE_LANGUAGE_ENDPOINT: endpoint, AZURE_LANGUAGE_KEY: key, AZURE_LANGUAGE_TIER: tier } = env;
  if (endpoint === undefined) {
    if (key !== undefined)
      throw new UserError('AZURE_LANGUAGE_KEY is set, but AZURE_LANGUAGE_ENDPOINT is not');
    if (env.LANGUAGE_DETECTION === 'azure') {
      throw new UserError('LANGUAGE_DETECTION=azure needs AZURE_LANGUAGE_ENDPOINT');
    }
    return undefined;
  }
  if (key === undefined && endpoint.startsWith('http:')) {
    throw new UserError('AZURE_LANGUAGE_ENDPOINT must be https for Entra ID; or set AZURE_LANGUAGE_KEY');
  }
  return {
    endpoint,
    key,
    tier,
    requestsPerMinute: env.AZURE_REQUESTS_PER_MINUTE ?? (tier === 'S' ? 1000 : 300),
    monthlyRecords: env.AZURE_MONTHLY_RECORDS ?? (tier === 'S' ? null : 5000),
    onQuotaSpent: env.ON_QUOTA_SPENT,
    detection: env.LANGUAGE_DETECTION ?? 'azure',
    proxy,
  };
}
