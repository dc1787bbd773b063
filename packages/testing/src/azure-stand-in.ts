import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { type Running, sleep } from '@undertone/core';
import { charactersOf, detect, documentError, score } from './azure-analysis.js';
import { type Form, type ParsedRequest, parseRequest } from './azure-requests.js';

export interface SeenRequest extends ParsedRequest {
  /** Its arrival, by `performance.now()`. */
  at: number;
  status?: number;
}

export interface Reply {
  status: number;
  headers?: Record<string, string>;
  /** A string is sent as an HTML page, anything else as JSON. */
  body?: unknown;
}

/** A reply of your own, which is free; or a real one, billed, that is cut off, never ends, or lacks some ids. */
export type Fault = Reply | 'reset' | 'stall' | { omit: string[] };

export interface StandInOptions {
  key: string;
  /** The Entra ID token that it takes in place of the key. */
  token: string;
  /** What every request in that form of the API gets. */
  retired: Partial<Record<Form, Reply>>;
  /** For each feature, within a sliding window. Refused requests count too. */
  requestsPerWindow: number;
  windowMs: number;
  /** The records after which it answers 403, as the free tier does. */
  quota: number;
  /** A reply takes a random time between the two. */
  latencyMs: [least: number, most: number];
  /** Asked about each request that the key and the limits let through. */
  fault: (request: SeenRequest) => Fault | undefined | Promise<Fault | undefined>;
}

export interface AzureStandIn extends Running {
  url: string;
  /** The settings that point Undertone at it. */
  env: { AZURE_LANGUAGE_ENDPOINT: string; AZURE_LANGUAGE_KEY: string };
  /** May be changed while it runs. */
  options: StandInOptions;
  requests: SeenRequest[];
  billed: number;
}

export const STAND_IN_MODEL = '2025-01-01';

/** Azure AI Language on a loopback port, with its limits, errors and billing. */
export async function startAzureStandIn(given: Partial<StandInOptions> = {}): Promise<AzureStandIn> {
  const options: StandInOptions = {
    ...{ key: 'key-of-the-stand-in', requestsPerWindow: 1000, windowMs: 60_000, quota: Infinity },
    ...{ latencyMs: [0, 0], fault: () => undefined, token: 'token-of-the-stand-in', retired: {} },
    ...given,
  };
  const server = createServer((incoming, response) => {
    serve(standIn, incoming, response).catch(() => response.destroy());
  });
  server.keepAliveTimeout = 120_000;
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const standIn: AzureStandIn = {
    url,
    env: { AZURE_LANGUAGE_ENDPOINT: url, AZURE_LANGUAGE_KEY: options.key },
    options,
    requests: [],
    billed: 0,
    async stop() {
      server.closeAllConnections();
      await new Promise((resolve) => server.close(resolve));
    },
  };
  return standIn;
}

export function errorReply(status: number, message: string, retryAfterSeconds?: number): Reply {
  const headers = retryAfterSeconds === undefined ? undefined : { 'retry-after': String(retryAfterSeconds) };
  return { status, headers, body: { error: { code: String(status), message } } };
}

async function serve(
  standIn: AzureStandIn,
  incoming: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const body = await buffer(incoming);
  const parsed = parseRequest(incoming, body);
  if (parsed === undefined) return send(response, errorReply(404, 'Resource not found'));
  if (typeof parsed === 'string') return send(response, invalid('InvalidRequestBodyFormat', parsed));
  const request: SeenRequest = { ...parsed, at: performance.now() };
  standIn.requests.push(request);

  const fault =
    standIn.options.retired[request.form] ??
    refuseCaller(standIn, request, incoming) ??
    refuseBody(request, body) ??
    (await standIn.options.fault(request));
  if (typeof fault === 'object' && 'status' in fault) {
    request.status = fault.status;
    return send(response, fault);
  }

  const reply = analyze(standIn, request, typeof fault === 'object' ? fault.omit : []);
  const [least, most] = standIn.options.latencyMs;
  await sleep(least + Math.random() * (most - least));
  if (fault === 'reset') return void response.socket?.resetAndDestroy();
  if (fault === 'stall')
    return void response.writeHead(200, { 'content-type': 'application/json' }).write('{');
  request.status = reply.status;
  send(response, reply);
}

function refuseCaller(
  { options, requests, billed }: AzureStandIn,
  { feature, at }: SeenRequest,
  incoming: IncomingMessage,
): Reply | undefined {
  const { 'ocp-apim-subscription-key': key, authorization } = incoming.headers;
  if (key !== options.key && authorization !== `Bearer ${options.token}`) {
    return errorReply(401, 'The subscription key or the endpoint is wrong.');
  }
  if (billed >= options.quota) return errorReply(403, 'Out of call volume quota.', 15 * 86_400);
  const limits = [
    [options.windowMs, options.requestsPerWindow],
    [1000, options.requestsPerWindow > 300 ? 1000 : 100],
  ] as const;
  const same = requests.filter((request) => request.feature === feature);
  for (const [windowMs, limit] of limits) {
    if ((same.at(-limit - 1)?.at ?? -Infinity) <= at - windowMs) continue;
    const freeAt = (same.at(-limit)?.at ?? at) + windowMs;
    return errorReply(429, 'Too many requests.', Math.ceil((freeAt - at) / 1000));
  }
  return undefined;
}

function invalid(code: string, message: string): Reply {
  const error = { code: 'InvalidRequest', message: 'Invalid request.', innererror: { code, message } };
  return { status: 400, body: { error } };
}

function refuseBody({ feature, documents }: SeenRequest, body: Buffer): Reply | undefined {
  if (body.length > 1_000_000) return errorReply(413, 'The request is larger than 1 MB.');
  if (documents.length === 0) return invalid('MissingInputRecords', 'There are no documents.');
  if (documents.length > (feature === 'sentiment' ? 10 : 1000)) {
    return invalid('InvalidDocumentBatch', 'There are too many documents.');
  }
  if (new Set(documents.map(({ id }) => id)).size < documents.length) {
    return invalid('InvalidDocument', 'Two documents share an id.');
  }
  return undefined;
}

function analyze(
  standIn: AzureStandIn,
  { feature, form, query, documents }: SeenRequest,
  omit: string[],
): Reply {
  const errors = documents.flatMap((document) => {
    const [code, message] = documentError(document) ?? [];
    const error = { code: 'InvalidArgument', message: 'Invalid document.', innererror: { code, message } };
    return code ? [{ id: document.id, error }] : [];
  });
  const valid = documents.filter(({ id }) => !errors.some((error) => error.id === id));
  standIn.billed += valid.reduce((sum, { text }) => sum + Math.ceil(charactersOf(text) / 1000), 0);
  // In reverse, since nothing promises an order.
  const results = valid
    .filter(({ id }) => !omit.includes(id))
    .reverse()
    .map((document, place) =>
      feature === 'detection' ? detect(document) : score(document, place, query.opinionMining === 'true'),
    );
  const body = { documents: results, errors, modelVersion: STAND_IN_MODEL };
  const kind = feature === 'sentiment' ? 'SentimentAnalysisResults' : 'LanguageDetectionResults';
  return { status: 200, body: form === 'v3.1' ? body : { kind, results: body } };
}

function send(response: ServerResponse, { status, headers, body = '' }: Reply): void {
  const page = typeof body === 'string';
  response.writeHead(status, { 'content-type': page ? 'text/html' : 'application/json', ...headers });
  response.end(page ? body : JSON.stringify(body));
}
