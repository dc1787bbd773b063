import type { Status } from '@undertone/contract';
import { until } from './until.js';

export interface Answer<Body> {
  status: number;
  headers: Headers;
  body: Body;
}

/** The API as a test or benchmark calls it. */
export class ApiClient {
  constructor(readonly url: string) {}

  /** Strings and bytes are sent as they are, anything else as JSON. */
  async call<Body>(method: string, path: string, given?: unknown): Promise<Answer<Body>> {
    const body = typeof given === 'string' || given instanceof Uint8Array ? given : JSON.stringify(given);
    const response = await fetch(this.url + path, { method, body });
    const text = await response.text();
    const isJson = /\/(problem\+)?json/.test(response.headers.get('content-type') ?? '');
    return {
      status: response.status,
      headers: response.headers,
      body: (isJson ? JSON.parse(text) : text) as Body,
    };
  }

  async get<Body>(path: string, query: Record<string, string> = {}): Promise<Body> {
    const search = new URLSearchParams(query).toString();
    return successful(await this.call('GET', search ? `${path}?${search}` : path));
  }

  async post<Body>(path: string, body?: unknown): Promise<Body> {
    return successful(await this.call('POST', path, body));
  }

  status(): Promise<Status> {
    return this.get('/v1/status');
  }

  /** Waits until all that was accepted is scored. */
  async settled(timeoutMs?: number): Promise<void> {
    await until(
      async () => {
        const { pending, hub } = await this.status();
        return pending === 0 && hub.state === 'running';
      },
      { timeoutMs },
    );
  }

  /** Waits until the changed topics apply to all stored posts. */
  async retagged(timeoutMs?: number): Promise<void> {
    await until(async () => (await this.status()).retagging === 0, { timeoutMs });
  }
}

function successful<Body>({ status, body }: Answer<Body>): Body {
  if (status >= 300) throw new Error(`The API answered ${status}: ${JSON.stringify(body)}`);
  return body;
}
