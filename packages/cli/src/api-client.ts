import { type ClientRequest, type IncomingMessage, request as httpRequest } from 'node:http';
import { request as httpsRequest } from 'node:https';
import type { Readable } from 'node:stream';
import { json } from 'node:stream/consumers';
import { describeError, proxyAgent, proxySettings, readSettings, UserError } from '@undertone/core';

export interface ApiOptions {
  url?: string;
}

interface Call {
  query?: Record<string, string | boolean | undefined>;
  headers?: Record<string, string | number>;
  /** With a body, the request is a POST. */
  body?: Readable;
}

/** The API answered, but with a problem. */
export class Refused extends UserError {
  constructor(
    readonly status: number,
    detail: string,
  ) {
    super(detail);
  }
}

const SILENCE_MS = 60_000;
// A workbook is imported only once it is all there, which can take many minutes.
const IMPORT_SILENCE_MS = 3_600_000;
// These hosts bypass the proxy, which would take them to mean its own machine.
const THIS_MACHINE = /^((.+\.)?localhost|127(\.\d+){3}|0\.0\.0\.0|\[::1?\])$/;

export function apiUrl({ url }: ApiOptions): string {
  const base = url ?? `http://127.0.0.1:${readSettings({ PORT: process.env.PORT }).api.port}`;
  if (!/^https?:\/\//.test(base) || !URL.canParse(base))
    throw new UserError('--url must be like http://127.0.0.1:3000');
  return base.replace(/\/+$/, '');
}

/** Resolves at a successful reply's headers. This avoids `fetch`, which ends uploads after five minutes. */
export async function callApi(
  options: ApiOptions,
  path: string,
  { query = {}, headers, body }: Call = {},
): Promise<IncomingMessage> {
  const base = apiUrl(options);
  const url = new URL(base + path);
  for (const [name, value] of Object.entries(query))
    if (value !== undefined) url.searchParams.set(name, String(value));
  const { key } = readSettings({ API_KEY: process.env.API_KEY }).api;
  const request: ClientRequest = (url.protocol === 'https:' ? httpsRequest : httpRequest)(url, {
    agent: THIS_MACHINE.test(url.hostname) ? undefined : proxyAgent(url, proxySettings(process.env)),
    method: body ? 'POST' : 'GET',
    headers: { ...headers, ...(key && { authorization: `Bearer ${key}` }) },
  });
  const silenceMs = body ? IMPORT_SILENCE_MS : SILENCE_MS;
  request.setTimeout(silenceMs, () => request.destroy(new Error(`no answer for ${silenceMs / 1000} s`)));
  if (body) endIfApiIsGone(options, request);

  const response = await new Promise<IncomingMessage>((resolve, reject) => {
    request.on('response', resolve).on('error', (error) => {
      reject(
        new UserError(`Cannot reach Undertone at ${base} (${describeError(error)}); start it, or give --url`),
      );
    });
    body?.on('error', (error) => reject(new UserError(describeError(error))));
    if (body) body.pipe(request);
    else request.end();
  });
  const status = response.statusCode ?? 0;
  if (status < 300) return response;

  const problem = (await json(response).catch(() => null)) as { detail?: string } | null;
  request.destroy();
  // Undertone's own refusals are all problem documents.
  if (response.headers['content-type']?.startsWith('application/problem+json') !== true)
    throw new Refused(status, describeForeignAnswer(base, response));
  if (status === 401)
    throw new Refused(
      status,
      `The API ${key ? 'refused this key' : 'needs its key'}; set API_KEY in the environment or in .env`,
    );
  throw new Refused(status, problem?.detail ?? `${base} answered ${status}; is it Undertone?`);
}

function describeForeignAnswer(base: string, { statusCode: status = 0, headers }: IncomingMessage): string {
  const proxy = `A proxy at ${base} answered ${status}`;
  if (status === 413) return `${proxy}: the file is too large for it. In nginx, raise client_max_body_size`;
  if (status === 502 || status === 503)
    return `${proxy}: it cannot reach Undertone. Check that Undertone runs`;
  if (status === 504) return `${proxy}: it gave up waiting for Undertone. In nginx, raise proxy_read_timeout`;
  if ([401, 403, 407].includes(status)) return `${proxy}: it refused the request before Undertone saw it`;
  if (status < 400 && headers.location)
    return `${base} redirects elsewhere (${status}); give --url the final address`;
  return `${base} answered ${status}; is it Undertone? Behind a proxy, --url needs the whole prefix, as in https://example.com/mood`;
}

/** A long request is silent anyway, so a separate health check finds out whether the API is still alive. */
function endIfApiIsGone(options: ApiOptions, request: ClientRequest): void {
  const timer = setInterval(() => {
    callApi(options, '/healthz').then(
      (response) => response.resume(),
      (error) => error instanceof Refused || request.destroy(new Error('it stopped answering')),
    );
  }, SILENCE_MS);
  request.once('close', () => clearInterval(timer));
}

export async function askApi<Answer>(options: ApiOptions, path: string, call?: Call): Promise<Answer> {
  const response = await callApi(options, path, call);
  return (await json(response).catch(() => {
    throw new UserError(`${apiUrl(options)} did not answer in JSON; is it Undertone?`);
  })) as Answer;
}
