import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Running } from '@undertone/core';

const X_EPOCH_MS = 1_288_834_974_657;
const WEEK_MS = 7 * 86_400_000;
const PARAMETERS = ['query', 'max_results', 'since_id', 'until_id', 'start_time', 'next_token', 'expansions'];
const POST_FIELDS = ['created_at', 'lang', 'note_post', 'entities', 'public_metrics'];
const ALWAYS_SENT = ['id', 'text', 'edit_history_tweet_ids'];

export interface XPost extends Record<string, unknown> {
  id: string;
  text: string;
}

export interface XReply {
  status: number;
  body: unknown;
  headers?: Record<string, string>;
}

export interface XStandIn extends Running {
  url: string;
  token: string;
  /** Every request, with its parameters and the status that it got. */
  requests: { parameters: Record<string, string>; authorization: string; status: number; at: number }[];
  /** Posts returned so far, also in replies that were cut off. */
  billed: number;
  rateWindow: { requests: number; ms: number };
  /** The one name that it takes for the list of fields. */
  fieldsParameter: 'tweet.fields' | 'post.fields';
  /** How far the stand-in's week has moved on, which ages a `since_id`. */
  laterMs: number;
  /** Sees each request first. It may answer in its place, or have the reply billed and then cut off. */
  intercept: (parameters: Record<string, string>) => XReply | 'reset' | undefined | Promise<undefined>;
  post(text: string, fields?: Record<string, unknown>, at?: number): XPost;
}

/** X's recent search on loopback: newest first, in pages, billed by the post, and strict about parameters. */
export async function startXStandIn(): Promise<XStandIn> {
  const posts: XPost[] = [];
  let window = { used: 0, endsAt: 0 };

  async function answer(request: IncomingMessage): Promise<XReply & { reset?: boolean }> {
    const { pathname, searchParams } = new URL(request.url!, 'http://x');
    const parameters = Object.fromEntries(searchParams);
    const authorization = request.headers.authorization ?? '';
    const record = { parameters, authorization, status: 0, at: Date.now() };
    standIn.requests.push(record);
    if (Date.now() >= window.endsAt) window = { used: 0, endsAt: Date.now() + standIn.rateWindow.ms };
    const remaining = standIn.rateWindow.requests - ++window.used;
    const headers = {
      'x-rate-limit-limit': String(standIn.rateWindow.requests),
      'x-rate-limit-remaining': String(Math.max(remaining, 0)),
      'x-rate-limit-reset': String(Math.ceil(window.endsAt / 1000)),
    };
    const special = await standIn.intercept(parameters);
    let reply: XReply;
    if (typeof special === 'object') reply = special;
    else if (pathname !== '/2/tweets/search/recent') reply = problem(404, 'Not Found');
    else if (authorization !== `Bearer ${standIn.token}` && !/^OAuth .*oauth_signature=/.test(authorization))
      reply = problem(401, 'Unauthorized');
    else reply = remaining < 0 ? problem(429, 'Too Many Requests') : search(parameters);
    record.status = reply.status;
    return { ...reply, headers: { ...headers, ...reply.headers }, reset: special === 'reset' };
  }

  function search(parameters: Record<string, string>): XReply {
    const weekAgo = Date.now() + standIn.laterMs - WEEK_MS;
    const fault = faultIn(parameters, standIn.fieldsParameter, weekAgo);
    if (fault) return { status: 400, body: { title: 'Invalid Request', errors: [{ message: fault }] } };
    const { query = '', since_id = '0', until_id, start_time, next_token, max_results = '10' } = parameters;
    const before = next_token?.slice(1) ?? until_id;
    const from = start_time ? Date.parse(start_time) : weekAgo;
    const found = posts
      .filter(({ id }) => BigInt(id) > BigInt(since_id) && timeOf(id) >= from)
      .filter((post) => (!before || BigInt(post.id) < BigInt(before)) && matches(query, post))
      .sort((a, b) => Number(BigInt(b.id) - BigInt(a.id)));
    const page = found.slice(0, Number(max_results));
    if (page.length === 0) return { status: 200, body: { meta: { result_count: 0 } } };
    standIn.billed += page.length;
    const sent = [...ALWAYS_SENT, ...(parameters[standIn.fieldsParameter]?.split(',') ?? [])];
    const oldest = page.at(-1)!.id;
    const users = page.map(({ author_id: id }) => ({ id, username: `user${String(id)}` }));
    const body = {
      data: page.map((post) =>
        Object.fromEntries(Object.entries(post).filter(([name]) => sent.includes(name))),
      ),
      includes: parameters.expansions === 'author_id' ? { users } : undefined,
      meta: {
        newest_id: page[0]!.id,
        oldest_id: oldest,
        result_count: page.length,
        next_token: found.length > page.length ? `t${oldest}` : undefined,
      },
    };
    return { status: 200, body };
  }

  const server = createServer((request, response) => {
    void answer(request).then(({ status, body, headers, reset }) => {
      if (reset) return request.socket.resetAndDestroy();
      response.writeHead(status, { 'content-type': 'application/json; charset=utf-8', ...headers });
      return response.end(JSON.stringify(body));
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  const standIn: XStandIn = {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    token: 'stand-in-bearer-token',
    requests: [],
    billed: 0,
    rateWindow: { requests: 100_000, ms: 900_000 },
    fieldsParameter: 'tweet.fields',
    laterMs: 0,
    intercept: () => undefined,
    post(text, fields = {}, at = Date.now()) {
      const id = String((BigInt(at - X_EPOCH_MS) << 22n) + BigInt(posts.length));
      const created_at = new Date(at).toISOString();
      const post = {
        id,
        text,
        created_at,
        lang: 'en',
        author_id: '42',
        edit_history_tweet_ids: [id],
        ...fields,
      };
      posts.push(post);
      return post;
    },
    async stop() {
      server.close().closeAllConnections();
      await once(server, 'close');
    },
  };
  return standIn;
}

function problem(status: number, title: string): XReply {
  return { status, body: { title, detail: title, type: 'about:blank', status } };
}

function timeOf(id: string): number {
  return Number(BigInt(id) >> 22n) + X_EPOCH_MS;
}

function faultIn(
  parameters: Record<string, string>,
  fieldsParameter: string,
  weekAgo: number,
): string | undefined {
  const { query = '', since_id, until_id, start_time, max_results = '10' } = parameters;
  const known = [...PARAMETERS, fieldsParameter];
  const unknown = Object.keys(parameters).find((name) => !known.includes(name));
  if (unknown) return `The query parameter [${unknown}] is not one of [${known.join()}]`;
  const noField = parameters['post.fields']?.split(',').find((name) => !POST_FIELDS.includes(name));
  if (noField)
    return `The \`post.fields\` query parameter value [${noField}] is not one of [${POST_FIELDS.join()}]`;
  if (query.length > 512 || parseXQuery(query).terms.length === 0) return 'The query is not valid';
  if (!(Number(max_results) >= 10 && Number(max_results) <= 100))
    return 'max_results is not between 10 and 100';
  if ((since_id ?? until_id) && start_time) return 'since_id and until_id do not go with start_time';
  for (const [name, id] of Object.entries({ since_id, until_id })) {
    if (id && timeOf(id) < weekAgo) {
      return `'${name}' must be a tweet id created after ${new Date(weekAgo).toISOString()}`;
    }
  }
  const start = start_time === undefined ? weekAgo : Date.parse(start_time);
  return start >= weekAgo && start < Date.now() - 10_000 ? undefined : "Invalid 'start_time'";
}

/** Reads the one shape of query that is in use: any of some terms, less excludes, with operators. */
export function parseXQuery(query: string): Record<'terms' | 'excludes' | 'operators', string[]> {
  const parts: string[] = query.match(/-?"[^"]*"|[^\s()]+/g) ?? [];
  const operators = parts.filter((part) => /^[^"]*:/.test(part));
  const words = parts.filter((part) => part !== 'OR' && !operators.includes(part));
  const bare = (part: string): string => part.replace(/^-?"?|"$/g, '');
  return {
    terms: words.filter((part) => !part.startsWith('-')).map(bare),
    excludes: words.filter((part) => part.startsWith('-')).map(bare),
    operators,
  };
}

/** By whole tokens, ignoring case and accents, in the text and in the expanded links. */
function matches(query: string, post: XPost): boolean {
  const tokens = (text: string): string =>
    ` ${text
      .normalize('NFD')
      .replace(/\p{M}/gu, '')
      .toLowerCase()
      .replace(/[^\p{L}\p{N}#@]+/gu, ' ')
      .trim()} `;
  const text = tokens(`${post.text} ${JSON.stringify([post.note_tweet, post.entities])}`);
  const has = (term: string): boolean =>
    [text, text.replace(/[#@]/g, '')].some((form) => form.includes(tokens(term)));
  const { terms, excludes, operators } = parseXQuery(query);
  const languages = operators.filter((operator) => operator.startsWith('lang:'));
  return (
    terms.some(has) &&
    !excludes.some(has) &&
    (languages.length === 0 || languages.includes(`lang:${String(post.lang)}`))
  );
}
