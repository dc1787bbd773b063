import {
  AzureKeyCredential,
  TextAnalyticsClient,
  type TextAnalyticsOperationOptions,
} from '@azure/ai-text-analytics';
import type { TokenCredential } from '@azure/identity';
import { type AzureSettings, describeError, withTimeout } from '@undertone/core';
import { AzureError, bodyOf, connectionError, type RawResponse, responseError } from './errors.js';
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

/** Sends exactly one request. Gives an answer for each document, in their order, or throws an AzureError. */
export type Analyze<Reply> = (documents: AzureDocument[]) => Promise<Answer<Reply>[]>;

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

type Call = (
  sent: (AzureDocument & { id: string })[],
  options: TextAnalyticsOperationOptions,
) => Promise<unknown>;

export async function connectAzure(
  { endpoint, key }: Pick<AzureSettings, 'endpoint' | 'key'>,
  { timeoutMs = TIMEOUT_MS, credential }: ClientOptions = {},
): Promise<AzureClient> {
  const sdk = new TextAnalyticsClient(
    endpoint,
    key ? new AzureKeyCredential(key) : await entraId(credential),
    {
      // A retry would bypass the shared limit, and a redirect would take the key to another host.
      retryOptions: { maxRetries: 0 },
      redirectOptions: { maxRetries: 0 },
      allowInsecureConnection: endpoint.startsWith('http:'),
    },
  );

  function analyzer<Reply>(call: Call, read: DocumentReader<Reply>): Analyze<Reply> {
    return async (documents) => {
      const sent = documents.map(({ text, language }, index) => ({ id: String(index), text, language }));
      const response = await responseTo(timeoutMs, (options) => call(sent, options));
      const answers = response.status === 200 ? readAnswers(bodyOf(response), sent, read) : null;
      if (answers === null) throw responseError(response, key !== undefined);
      return answers;
    };
  }

  return {
    sentiment: analyzer(
      (sent, options) => sdk.analyzeSentiment(sent, { ...options, includeOpinionMining: true }),
      readSentiment,
    ),
    // Without "none", Azure leans towards the languages of the United States.
    detection: analyzer(
      (sent, options) =>
        sdk.detectLanguage(
          sent.map(({ id, text }) => ({ id, text, countryHint: 'none' })),
          options,
        ),
      readDetection,
    ),
  };
}

/** The response as it came: over one odd document, the SDK would throw away nine that were paid for. */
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

async function entraId(given: TokenCredential | undefined): Promise<TokenCredential> {
  const credential = given ?? new (await import('@azure/identity')).DefaultAzureCredential();
  return {
    getToken: (scopes, options) =>
      credential.getToken(scopes, options).catch((error: unknown) => {
        const remedy = 'Sign in, give this host a managed identity, or set AZURE_LANGUAGE_KEY';
        throw new AzureError(
          'access',
          `Entra ID gave no token (${describeError(error).slice(0, 200)}). ${remedy}`,
        );
      }),
  };
}
