import http from 'node:http';
import https from 'node:https';
import {
  AzureKeyCredential,
  TextAnalyticsClient,
  type TextAnalyticsClientOptions,
  type TextAnalyticsOperationOptions,
} from '@azure/ai-text-analytics';
import type { TokenCredential } from '@azure/identity';
import { type AzureSettings, proxyAgent, withTimeout } from '@undertone/core';
import { entraId } from '@undertone/core/entra-id';
import { analyzeTextPolicy, type ApiForm, FormChooser } from './analyze-text.js';
import {
  AzureError,
  bodyOf,
  connectionError,
  isNoSuchRoute,
  type RawResponse,
  responseError,
} from './errors.js';
import {
  type Answer,
  type DetectionReply,
  type DocumentReader,
  readAnswers,
  readDetection,
  readSentiment,
  type SentimentReply,
} from './replies.js';

export interface AzureDocument {
  text: string;
  /** For sentiment: a code from `sentimentLanguage`. */
  language?: string;
}

/**
 * Sends exactly one request. Gives an answer for each document, in their order, or throws an AzureError.
 * A probe holds a text of our own, which cannot be the reason for a refusal.
 */
export type Analyze<Reply> = (
  documents: AzureDocument[],
  options?: { isProbe: boolean },
) => Promise<Answer<Reply>[]>;

export interface AzureClient {
  sentiment: Analyze<SentimentReply>;
  detection: Analyze<DetectionReply>;
}

export interface ClientOptions {
  timeoutMs?: number;
  /** For Entra ID; Azure's default chain unless given. */
  credential?: TokenCredential;
}

export const TIMEOUT_MS = 30_000;
const SCOPE = 'https://cognitiveservices.azure.com/.default';

type Call = (
  sdk: TextAnalyticsClient,
  sent: (AzureDocument & { id: string })[],
  options: TextAnalyticsOperationOptions,
) => Promise<unknown>;

export function connectAzure(
  { endpoint, key, proxy }: Pick<AzureSettings, 'endpoint' | 'key' | 'proxy'>,
  { timeoutMs = TIMEOUT_MS, credential }: ClientOptions = {},
): AzureClient {
  const auth = key ? new AzureKeyCredential(key) : entraId(SCOPE, credential);
  const secure = endpoint.startsWith('https:');
  const options: TextAnalyticsClientOptions = {
    // A retry would bypass the shared limit, and a redirect would take the key to another host.
    retryOptions: { maxRetries: 0 },
    redirectOptions: { maxRetries: 0 },
    allowInsecureConnection: !secure,
    // The SDK's own agent reads NO_PROXY more narrowly, and takes a proxy's refusal for Azure's.
    agent: proxyAgent(new URL(endpoint), proxy) ?? new (secure ? https : http).Agent({ keepAlive: true }),
  };
  const sdks: Record<ApiForm, TextAnalyticsClient> = {
    'v3.1': new TextAnalyticsClient(endpoint, auth, options),
    ':analyze-text': new TextAnalyticsClient(endpoint, auth, {
      ...options,
      additionalPolicies: [{ policy: analyzeTextPolicy, position: 'perRetry' }],
    }),
  };

  function analyzer<Reply>(call: Call, read: DocumentReader<Reply>): Analyze<Reply> {
    const forms = new FormChooser();
    return async (documents, { isProbe } = { isProbe: false }) => {
      const sent = documents.map(({ text, language }, index) => ({ id: String(index), text, language }));
      const form = forms.current;
      const response = await responseTo(timeoutMs, (options) => call(sdks[form], sent, options));
      const answers = response.status === 200 ? readAnswers(resultsOf(response, form), sent, read) : null;
      if (answers !== null) {
        forms.noteAnswer();
        return answers;
      }
      const formRefused = isNoSuchRoute(response) || (isProbe && response.status === 400);
      // The caller sends the request again, so that the second request is counted too.
      if (formRefused && forms.noteRefusal(form)) {
        const message = `Azure answered ${response.status} on its ${form} route, so ${forms.current} is used`;
        throw new AzureError('rerouted', message);
      }
      throw responseError(response, key !== undefined);
    };
  }

  return {
    sentiment: analyzer(
      (sdk, sent, options) => sdk.analyzeSentiment(sent, { ...options, includeOpinionMining: true }),
      readSentiment,
    ),
    // Without "none", Azure leans towards the languages of the United States.
    detection: analyzer(
      (sdk, sent, options) =>
        sdk.detectLanguage(
          sent.map(({ id, text }) => ({ id, text, countryHint: 'none' })),
          options,
        ),
      readDetection,
    ),
  };
}

function resultsOf(response: RawResponse, form: ApiForm): unknown {
  const body = bodyOf(response) as { results?: unknown } | null | undefined;
  return form === 'v3.1' ? body : body?.results;
}

/** Gives the raw response. Over one odd document, the SDK would throw away nine others that were paid for. */
async function responseTo(
  timeoutMs: number,
  call: (options: TextAnalyticsOperationOptions) => Promise<unknown>,
): Promise<RawResponse> {
  let response: RawResponse | undefined;
  const failure = await withTimeout(timeoutMs, 'Azure', (abortSignal) =>
    call({ abortSignal, disableServiceLogs: true, onResponse: (raw) => (response = raw) }),
  ).catch((error: unknown) => error);
  if (response === undefined) throw connectionError(failure);
  return response;
}
