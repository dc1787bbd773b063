import { keyEvents, keyHeader } from './key.js';

export type Query = Record<string, string | number | undefined>;
type Method = 'PUT' | 'PATCH' | 'POST' | 'DELETE';

const ANSWER_WITHIN_MS = 20_000;

export class ApiError extends Error {
  constructor(
    message: string,
    /** 0 when no answer came. */
    readonly status = 0,
  ) {
    super(message);
  }
}

export function noAnswer(): ApiError {
  return new ApiError('Undertone is not answering.');
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Relative, so that the page also works behind a proxy that adds a path. Empty values are left out. */
export function urlOf(path: string, query: Query = {}): string {
  const given = Object.entries(query).flatMap(([name, value]) => (value ? [[name, String(value)]] : []));
  return `v1/${path}${given.length > 0 ? `?${new URLSearchParams(given)}` : ''}`;
}

export async function get<T>(path: string, query: Query = {}, signal?: AbortSignal): Promise<T> {
  const inTime = AbortSignal.any([...(signal ? [signal] : []), AbortSignal.timeout(ANSWER_WITHIN_MS)]);
  return jsonOf(await request(urlOf(path, query), { signal: inTime }));
}

export async function send(method: Method, url: string, body?: object): Promise<void> {
  await request(url, { method, ...jsonBody(body) });
}

/** As `send`, for a route whose reply matters. */
export async function ask<T>(method: Method, url: string, body?: object, signal?: AbortSignal): Promise<T> {
  return jsonOf(await request(url, { method, signal, ...jsonBody(body) }));
}

function jsonBody(body?: object): { body: string; headers: Record<string, string> } | undefined {
  return body && { body: JSON.stringify(body), headers: { 'Content-Type': 'application/json' } };
}

async function jsonOf<T>(response: Response): Promise<T> {
  return (await response.json().catch(() => Promise.reject(noAnswer()))) as T;
}

export async function request(
  url: string,
  init: RequestInit & { headers?: Record<string, string> } = {},
): Promise<Response> {
  const response = await fetch(url, { ...init, headers: { ...keyHeader(), ...init.headers } }).catch(() =>
    Promise.reject(noAnswer()),
  );
  if (!response.ok) throw refusal(response.status, await response.text());
  return response;
}

/** Reads a problem document, or makes do with the status where a proxy has answered in the API's place. */
export function refusal(status: number, body: string): ApiError {
  if (status === 401) keyEvents.dispatchEvent(new Event('refused'));
  try {
    const { detail } = JSON.parse(body) as { detail?: unknown };
    if (typeof detail === 'string') return new ApiError(detail, status);
  } catch {
    // Not JSON.
  }
  return new ApiError(`The server answered with status ${status}.`, status);
}
