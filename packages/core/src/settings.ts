import { registerSecret, UserError } from './errors.js';
import { describeInvalid } from './post-input.js';
import { type ProxySettings, proxySettings } from './proxy.js';
import { type Environment, environmentSchema } from './settings-schema.js';
import { type HubSettings, hubSettings } from './settings-hub.js';
import { type ScoringSettings, scoringSettings } from './settings-scoring.js';
import type { SourceName } from './source-catalog.js';
import type { Topic } from './topics.js';

export { localHubConnectionString } from './settings-hub.js';
export {
  type AzureSettings,
  type Billing,
  FALLBACK_SCORER,
  SCORERS,
  type Spend,
} from './settings-scoring.js';
export * from './source-catalog.js';
export type { HubSettings };
export const SETTING_NAMES = Object.keys(environmentSchema.shape);

export interface XSettings {
  url: string;
  credentials: string | Record<'appKey' | 'appSecret' | 'accessToken' | 'accessSecret', string> | undefined;
  monthlyPosts: number;
  pollSeconds: number;
  usernames: boolean;
}

export interface Settings extends ScoringSettings {
  api: {
    port: number;
    host: string;
    allowedHosts: string[];
    key: string | undefined;
    readKey: string | undefined;
  };
  /**
   * Set by `up` and by the Compose file, so that advice can name the right command. Undefined if the services
   * were started by hand.
   */
  startedBy: 'up' | 'compose' | undefined;
  dataDir: string;
  /** A folder on the disk that holds Postgres's data, where this machine can see that disk. */
  databaseDir: string | undefined;
  workers: number;
  databaseUrl: string | undefined;
  /** Without Redis, the queue is kept in Postgres. */
  redisUrl: string | undefined;
  hub: HubSettings;
  localHub: { host: string; port: number };
  sources: SourceName[];
  /** False when `sources` is only the default. */
  sourcesGiven: boolean;
  firstTopics: Topic[];
  /** False when `firstTopics` is only the default. */
  topicsGiven: boolean;
  /** The topic that is there only because TOPICS is not set. */
  defaultTopic: string | undefined;
  backfillDays: number;
  /** When undefined, each source uses its own default. */
  pollMs: number | undefined;
  test: { file: string | undefined; intervalMs: number };
  x: XSettings;
  bluesky: { url: string; searchUrl: string };
  mastodon: { url: string; token: string | undefined };
  hackerNews: { url: string };
  feeds: { allowPrivate: boolean };
  appStore: { url: string };
  github: { url: string; token: string | undefined };
  proxy: ProxySettings;
  retentionDays: number | undefined;
  alertWebhookUrl: string | undefined;
  digest: Environment['DIGEST'];
  publicUrl: string | undefined;
  logLevel: Environment['LOG_LEVEL'];
  logFormat: Environment['LOG_FORMAT'];
}

/** Checks the variables and derives the settings. An empty variable counts as not set. */
export function readSettings(variables: Record<string, string | undefined>): Settings {
  const given = Object.fromEntries(SETTING_NAMES.map((name) => [name, variables[name]?.trim() || undefined]));
  for (const name of SETTING_NAMES)
    if (/_(KEY|TOKEN|SECRET|WEBHOOK_URL)$/.test(name)) registerSecret(given[name]);
  // Azure's SDK reads this one itself.
  registerSecret(variables.AZURE_CLIENT_SECRET);
  const { data: env, error } = environmentSchema.safeParse(given);
  if (error) throw new UserError(describeInvalid(error));
  const proxy = proxySettings(variables);

  return {
    api: apiSettings(env),
    startedBy: (['up', 'compose'] as const).find((way) => way === variables.UNDERTONE_STARTED_BY),
    dataDir: env.DATA_DIR,
    databaseDir: env.DATABASE_DIR,
    workers: env.WORKERS,
    databaseUrl: env.DATABASE_URL,
    redisUrl: env.REDIS_URL,
    hub: hubSettings(env, proxy),
    localHub: { host: env.HUB_HOST, port: env.HUB_PORT },
    sources: env.SOURCES,
    sourcesGiven: given.SOURCES !== undefined,
    firstTopics: env.TOPICS.map((name) => ({ name, terms: [name], exclude: [], languages: env.LANGUAGES })),
    topicsGiven: (given.TOPICS ?? given.LANGUAGES) !== undefined,
    defaultTopic: given.TOPICS === undefined ? env.TOPICS[0] : undefined,
    backfillDays: env.BACKFILL_DAYS,
    pollMs: env.POLL_SECONDS && env.POLL_SECONDS * 1000,
    test: { file: env.TEST_MESSAGES_FILE, intervalMs: env.TEST_INTERVAL_MS },
    x: xSettings(env),
    bluesky: { url: env.BLUESKY_URL, searchUrl: env.BLUESKY_SEARCH_URL },
    mastodon: { url: env.MASTODON_URL, token: env.MASTODON_TOKEN },
    hackerNews: { url: env.HACKERNEWS_URL },
    feeds: { allowPrivate: env.ALLOW_PRIVATE_FEEDS === 'true' },
    appStore: { url: env.APPSTORE_URL },
    github: { url: env.GITHUB_URL, token: env.GITHUB_TOKEN },
    ...scoringSettings(env, proxy),
    proxy,
    retentionDays: env.RETENTION_DAYS,
    alertWebhookUrl: env.ALERT_WEBHOOK_URL,
    digest: env.DIGEST,
    publicUrl: env.PUBLIC_URL,
    logLevel: env.LOG_LEVEL,
    logFormat: env.LOG_FORMAT,
  };
}

function apiSettings(env: Environment): Settings['api'] {
  const { API_KEY: key, API_READ_KEY: readKey } = env;
  if (readKey !== undefined && key === undefined) {
    throw new UserError('API_READ_KEY needs API_KEY, since without that anyone may write');
  }
  if (readKey !== undefined && readKey === key) throw new UserError('API_READ_KEY must differ from API_KEY');
  return { port: env.PORT, host: env.HOST, allowedHosts: env.ALLOWED_HOSTS, key, readKey };
}

function xSettings(env: Environment): XSettings {
  const { X_API_KEY: appKey, X_API_SECRET: appSecret } = env;
  const { X_ACCESS_TOKEN: accessToken, X_ACCESS_SECRET: accessSecret } = env;
  const keys = appKey && appSecret && accessToken && accessSecret;
  return {
    url: env.X_API_URL,
    credentials: env.X_BEARER_TOKEN ?? (keys ? { appKey, appSecret, accessToken, accessSecret } : undefined),
    monthlyPosts: env.X_MONTHLY_POSTS,
    pollSeconds: env.X_POLL_SECONDS,
    usernames: env.X_USERNAMES === 'true',
  };
}
