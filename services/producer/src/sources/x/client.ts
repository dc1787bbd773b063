import http from 'node:http';
import https from 'node:https';
import type { Socket } from 'node:net';
import { proxyAgent, type ProxySettings, withTimeout, type XSettings } from '@undertone/core';
import { ApiResponseError, type ITwitterApiClientPlugin, TwitterApi } from 'twitter-api-v2';
import { failureOf, XFailure } from './failure.js';
import { type Page, pageSchema } from './page.js';
import type { Bounds } from './searches.js';

const ANSWER_MS = 20_000;
export const RATE_WINDOW_MS = 15 * 60_000;
const TWEET_FIELDS = {
  'tweet.fields': 'created_at,lang,author_id,note_tweet,referenced_tweets,entities,public_metrics',
};
// X's specification has only this newer parameter name, which has no fields for the author or references.
const POST_FIELDS = { 'post.fields': 'created_at,lang,note_post,entities,public_metrics' };

type Fields = typeof TWEET_FIELDS | typeof POST_FIELDS;

export const NO_CREDENTIALS =
  'X needs credentials. Set X_BEARER_TOKEN, or all of X_API_KEY, X_API_SECRET, X_ACCESS_TOKEN and X_ACCESS_SECRET';

export interface SearchParameters extends Bounds {
  query: string;
  max_results: number;
  next_token?: string | undefined;
}

export interface Reply {
  outcome: Page | XFailure;
  /** Set when the rate window allows no further request. */
  windowEndsAt: number | undefined;
}

export type SearchX = (parameters: SearchParameters) => Promise<Reply>;

export function connectX(
  { url, credentials, usernames }: XSettings,
  proxy: ProxySettings,
): SearchX | undefined {
  if (credentials === undefined) return undefined;
  const secure = url.startsWith('https:');
  const expansions = usernames && { expansions: 'author_id' };

  const search = async (parameters: SearchParameters, fields: Fields): Promise<Reply> => {
    // Each request has its own connection, to tell one that was never sent from one whose answer was lost.
    const httpAgent = proxyAgent(new URL(url), proxy) ?? new (secure ? https : http).Agent();
    let connected = false;
    // The library has no setting for its host. A plugin changes it, and the agent decides the protocol.
    const plugin: ITwitterApiClientPlugin = {
      onBeforeRequestConfig({ params }) {
        params.url = url + new URL(params.url).pathname;
        params.requestEventDebugHandler = (event, details) => {
          if (event !== 'socket') return;
          const { socket } = details as { socket: Socket };
          // A proxy's socket is handed over when it is already open.
          connected = !secure && socket.remoteAddress !== undefined;
          socket.once(secure ? 'secureConnect' : 'connect', () => (connected = true));
        };
      },
    };
    const options = { plugins: [plugin], httpAgent };
    const { v2 } =
      typeof credentials === 'string'
        ? new TwitterApi(credentials, options)
        : new TwitterApi(credentials, options);
    try {
      const { data, headers } = await withTimeout(ANSWER_MS, 'It', () =>
        v2.get<unknown>(
          'tweets/search/recent',
          { ...parameters, ...fields, ...expansions },
          { fullResponse: true },
        ),
      );
      const windowEndsAt = headers['x-rate-limit-remaining'] === '0' ? windowEnd(headers) : undefined;
      return { outcome: pageSchema.safeParse(data).data ?? notAPage(), windowEndsAt };
    } catch (error) {
      const outcome = failureOf(error, connected);
      const headers = error instanceof ApiResponseError ? error.headers : {};
      return { outcome, windowEndsAt: outcome.kind === 'window' ? windowEnd(headers) : undefined };
    } finally {
      httpAgent.destroy();
    }
  };

  let accepted: Fields = TWEET_FIELDS;
  return async (parameters) => {
    const reply = await search(parameters, accepted);
    if (!refusesFields(reply)) return reply;
    // A refused request is not billed, so the other parameter name is tried under the same reservation.
    const other = accepted === TWEET_FIELDS ? POST_FIELDS : TWEET_FIELDS;
    const second = await search(parameters, other);
    if (!refusesFields(second)) accepted = other;
    return second;
  };
}

function refusesFields({ outcome }: Reply): boolean {
  return (
    outcome instanceof XFailure &&
    outcome.kind === 'query' &&
    /\b(tweet|post)\.fields\b/.test(outcome.message)
  );
}

function notAPage(): XFailure {
  return new XFailure('passing', "X's answer is no search result. If it lasts, check X_API_URL");
}

function windowEnd(headers: http.IncomingHttpHeaders): number {
  const waitMs = Number(headers['x-rate-limit-reset']) * 1000 - Date.now();
  // The reset time is in whole seconds, so one second is added.
  return (
    Date.now() + (Number.isNaN(waitMs) ? 60_000 : Math.min(Math.max(waitMs, 1000), RATE_WINDOW_MS) + 1000)
  );
}
