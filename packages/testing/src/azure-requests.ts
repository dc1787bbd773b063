/** The requests that the Azure stand-in takes, in both forms of the API. Anything unknown is refused. */
import type { IncomingMessage } from 'node:http';
import { z } from 'zod';
import type { SentDocument } from './azure-analysis.js';

export type Form = 'v3.1' | ':analyze-text';

export interface ParsedRequest {
  feature: 'sentiment' | 'detection';
  form: Form;
  /** For `:analyze-text`, the body's `parameters`. */
  query: Record<string, string>;
  documents: SentDocument[];
}

const document = z.strictObject({ id: z.string(), text: z.string() });
const INPUT = {
  sentiment: z.strictObject({ documents: z.array(document.extend({ language: z.string().optional() })) }),
  detection: z.strictObject({ documents: z.array(document.extend({ countryHint: z.string().optional() })) }),
};

function parametersSchema(feature: ParsedRequest['feature'], form: Form): z.ZodType<object> {
  const flag = form === 'v3.1' ? z.enum(['true', 'false']) : z.boolean();
  const graphemes = form === 'v3.1' ? 'TextElement_v8' : 'TextElements_v8';
  const stringIndexType = z.enum([graphemes, 'UnicodeCodePoint', 'Utf16CodeUnit']);
  return z
    .strictObject({
      loggingOptOut: flag,
      ...(form === 'v3.1' ? { 'model-version': z.string(), showStats: flag } : { modelVersion: z.string() }),
      ...(feature === 'sentiment' && { opinionMining: flag, stringIndexType }),
    })
    .partial();
}

const taskSchema = z.strictObject({
  kind: z.enum(['SentimentAnalysis', 'LanguageDetection']),
  analysisInput: z.unknown(),
  parameters: z.unknown().default({}),
});

/** Undefined if there is no such route; a string says what is wrong with the request. */
export function parseRequest(
  { method, url = '' }: IncomingMessage,
  body: Buffer,
): ParsedRequest | string | undefined {
  if (method !== 'POST') return undefined;
  const [, route, search] = /^\/text\/analytics\/v3\.1\/(sentiment|languages)(\?.*)?$/.exec(url) ?? [];
  try {
    if (route !== undefined) {
      const query = Object.fromEntries(new URLSearchParams(search));
      return check(
        route === 'sentiment' ? 'sentiment' : 'detection',
        'v3.1',
        JSON.parse(String(body)),
        query,
      );
    }
    if (url !== '/language/:analyze-text?api-version=2023-04-01') return undefined;
    const { kind, analysisInput, parameters } = taskSchema.parse(JSON.parse(String(body)));
    return check(
      kind === 'SentimentAnalysis' ? 'sentiment' : 'detection',
      ':analyze-text',
      analysisInput,
      parameters,
    );
  } catch (error) {
    return String(error);
  }
}

function check(
  feature: ParsedRequest['feature'],
  form: Form,
  input: unknown,
  parameters: unknown,
): ParsedRequest {
  const given = Object.entries(parametersSchema(feature, form).parse(parameters));
  const query = Object.fromEntries(given.map(([name, value]) => [name, String(value)]));
  return { feature, form, query, documents: INPUT[feature].parse(input).documents };
}
