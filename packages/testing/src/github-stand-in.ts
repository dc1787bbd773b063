import {
  type HttpStandIn,
  type RateWindow,
  type StandInReply,
  startHttpStandIn,
  windowCounter,
} from './http-stand-in.js';

export interface GitHubIssue extends Record<string, unknown> {
  id: number;
  title: string;
  body: string | null;
  created_at: string;
}

export interface GitHubStandIn extends HttpStandIn {
  token: string;
  rateWindow: RateWindow;
  /** One with `private: true` is found with the token, unless the query rules it out. */
  post(title: string, fields?: { at?: number } & Record<string, unknown>): GitHubIssue;
}

/** GitHub's issue search on loopback, with its rules for queries and its rate limit. */
export async function startGitHubStandIn(): Promise<GitHubStandIn> {
  const issues: GitHubIssue[] = [];
  const count = windowCounter();

  function search(query: URLSearchParams, authorized: boolean): StandInReply {
    const q = query.get('q') ?? '';
    const [, words] = /^"([^"]{1,256})" /.exec(q) ?? [];
    const [, from = '', to = '9'] = / created:(\S+Z)\.\.(\S+Z)/.exec(q) ?? [];
    const size = Math.min(Number(query.get('per_page') ?? 30), 100);
    const start = (Number(query.get('page') ?? 1) - 1) * size;
    if (!words || !q.includes(' is:issue') || start >= 1000) return [422, { message: 'Validation Failed' }];
    const found = issues.filter(
      (issue) =>
        `${issue.title} ${issue.body}`.toLowerCase().includes(words.toLowerCase()) &&
        issue.created_at >= from &&
        issue.created_at <= to &&
        (!issue.private || (authorized && !q.includes(' is:public'))),
    );
    if (query.get('sort') === 'created') found.sort((a, b) => b.created_at.localeCompare(a.created_at));
    return [
      200,
      { total_count: found.length, incomplete_results: false, items: found.slice(start, start + size) },
    ];
  }

  const server = await startHttpStandIn((url, { authorization, 'user-agent': agent }) => {
    if (url.pathname !== '/search/issues') return [404, { message: 'Not Found' }];
    if (!agent) return [403, 'Send a User-Agent'];
    if (authorization && authorization !== `Bearer ${standIn.token}`)
      return [401, { message: 'Bad credentials' }];
    const { limit, remaining, endsAt } = count(standIn.rateWindow);
    const [status, body] =
      remaining < 0
        ? [403, { message: 'API rate limit exceeded' }]
        : search(url.searchParams, Boolean(authorization));
    const headers = {
      'x-ratelimit-limit': limit,
      'x-ratelimit-remaining': Math.max(remaining, 0),
      'x-ratelimit-reset': Math.ceil(endsAt / 1000),
    };
    return [status, body, headers];
  });
  const post: GitHubStandIn['post'] = (title, { at = Date.now(), ...fields } = {}) => {
    const id = 9_000_001 + issues.length;
    const time = new Date(at).toISOString().replace(/\.\d+Z/, 'Z');
    const issue = {
      id,
      title,
      body: null,
      html_url: `https://code.example/team/project/issues/${id}`,
      user: { login: 'reporter', type: 'User' },
      created_at: time,
      updated_at: time,
      reactions: { '+1': 0 },
      ...fields,
    };
    issues.push(issue);
    return issue;
  };
  const rateWindow = { requests: 100_000, ms: 60_000 };
  const standIn: GitHubStandIn = Object.assign(server, { token: 'stand-in-token', rateWindow, post });
  return standIn;
}
