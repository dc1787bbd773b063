import { unescape } from 'node:querystring';
import { errorCode } from '@undertone/core';
import type { Alert } from './list.js';
import { alertText } from './message.js';

export interface Webhook {
  url: string;
  timeoutMs: number;
}

/** Why a message was not accepted. It never quotes the URL or the reply, which may repeat the URL. */
export interface Refusal {
  problem: string;
  retryAfterMs: number;
}

export async function sendAlert(
  { url, timeoutMs }: Webhook,
  alert: Alert,
  stopping: AbortSignal,
): Promise<Refusal | null> {
  const late = AbortSignal.timeout(timeoutMs);
  try {
    const { ok, status, headers } = await post(new URL(url), alert, AbortSignal.any([late, stopping]));
    if (ok) return null;
    return {
      problem: `it answered ${status}${status < 400 ? ', a redirect, which is not followed' : ''}`,
      retryAfterMs: (Number(headers.get('retry-after')) || 0) * 1000,
    };
  } catch (error) {
    if (late.aborted) return { problem: `it did not answer within ${timeoutMs / 1000} s`, retryAfterMs: 0 };
    const code = errorCode((error as Error).cause);
    return { problem: `it could not be reached${code ? ` (${code})` : ''}`, retryAfterMs: 0 };
  }
}

async function post(url: URL, alert: Alert, signal: AbortSignal): Promise<Response> {
  const headers = new Headers({
    'content-type': 'application/json',
    'idempotency-key': `${alert.id}-${alert.state}`,
  });
  // fetch refuses a URL with credentials in it.
  if (url.username || url.password) {
    headers.set(
      'authorization',
      `Basic ${Buffer.from(unescape(`${url.username}:${url.password}`)).toString('base64')}`,
    );
    url.username = url.password = '';
  }
  const body = JSON.stringify({ text: alertText(alert), unfurl_links: false, unfurl_media: false, alert });
  const response = await fetch(url, { method: 'POST', headers, body, redirect: 'manual', signal });
  await response.body?.cancel();
  return response;
}
