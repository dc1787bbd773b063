import { randomUUID } from 'node:crypto';
import { type IncomingMessage, request as httpRequest } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { unescape } from 'node:querystring';
import type { WebhookTest } from '@undertone/contract';
import { errorCode, parseRetryAfter, proxyAgent, type Settings } from '@undertone/core';
import { bodyFor, formatOf } from './formats.js';
import { dashboardLink, type Message } from './message.js';

const TIMEOUT_MS = 10_000;

export interface Webhook {
  url: string;
  timeoutMs: number;
  proxy: Settings['proxy'];
}

export interface Outcome {
  status: number | null;
  /** Null if the message was accepted. It never quotes the URL, or the reply, which may repeat the URL. */
  problem: string | null;
  retryAfterMs?: number;
}

export function webhookOf({ alertWebhookUrl: url, proxy }: Settings): Webhook | undefined {
  return url === undefined ? undefined : { url, timeoutMs: TIMEOUT_MS, proxy };
}

export async function sendMessage(
  webhook: Webhook,
  message: Message,
  stopping: AbortSignal,
): Promise<Outcome> {
  const late = AbortSignal.timeout(webhook.timeoutMs);
  try {
    const { statusCode: status = 0, headers } = await post(
      webhook,
      message,
      AbortSignal.any([late, stopping]),
    );
    if (status >= 200 && status < 300) return { status, problem: null };
    return {
      status,
      problem: `it answered ${status}${status < 400 ? ', a redirect, which is not followed' : ''}`,
      retryAfterMs: parseRetryAfter(headers['retry-after']),
    };
  } catch (error) {
    if (late.aborted)
      return { status: null, problem: `it did not answer within ${webhook.timeoutMs / 1000} s` };
    const code = errorCode(error);
    return { status: null, problem: `it could not be reached${code ? ` (${code})` : ''}` };
  }
}

/** Sent at once and never retried, so that whoever asked sees what came back. */
export async function sendTestMessage(
  webhook: Webhook,
  publicUrl: string | undefined,
  stopping: AbortSignal,
): Promise<WebhookTest> {
  const message: Message = {
    key: `test-${randomUUID()}`,
    lines: [
      ['This is a test message from ', { text: 'Undertone', bold: true }, '. Alerts will show up here.'],
    ],
    quotes: [],
    link: dashboardLink(publicUrl, {}),
    data: { test: true },
  };
  const { status, problem } = await sendMessage(webhook, message, stopping);
  return {
    delivered: problem === null,
    status,
    format: formatOf(new URL(webhook.url)),
    problem: problem && `The webhook failed: ${problem}. Check ALERT_WEBHOOK_URL and its receiver`,
  };
}

function post(webhook: Webhook, message: Message, signal: AbortSignal): Promise<IncomingMessage> {
  const url = new URL(webhook.url);
  const body = JSON.stringify(bodyFor(url, message));
  const headers = {
    'content-type': 'application/json',
    'user-agent': 'undertone',
    'idempotency-key': message.key,
  };
  // Node's own decoding of the user name and password would throw at a lone percent sign.
  const auth = url.username || url.password ? unescape(`${url.username}:${url.password}`) : undefined;
  url.username = url.password = '';
  const request = url.protocol === 'https:' ? httpsRequest : httpRequest;
  const agent = proxyAgent(url, webhook.proxy);
  return new Promise((resolve, reject) => {
    request(url, { method: 'POST', headers, auth, agent, signal })
      .on('response', (response) => resolve(response.destroy()))
      .on('error', reject)
      .end(body);
  });
}
