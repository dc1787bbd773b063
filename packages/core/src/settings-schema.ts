import { z } from 'zod';
import { normalizeLanguage } from './language.js';
import { SOURCE_NAMES, type SourceName } from './source-catalog.js';

function wholeNumber(least: number, most = Number.MAX_SAFE_INTEGER): z.ZodType<number, string> {
  const range = most === Number.MAX_SAFE_INTEGER ? `${least} or more` : `from ${least} to ${most}`;
  const advice = `must be a whole number, ${range}`;
  return z
    .string()
    .regex(/^\d+$/, advice)
    .transform(Number)
    .pipe(z.number().min(least, advice).max(most, advice));
}

function oneOf<const T extends string>(...values: [T, ...T[]]): z.ZodType<T, string> {
  return z.string().transform((given, context) => {
    const match = values.find((value) => value.toLowerCase() === given.toLowerCase());
    if (match === undefined) context.addIssue(`must be one of ${values.join(', ')}`);
    return match ?? z.NEVER;
  });
}

function url(...schemes: string[]): z.ZodType<string, string> {
  return z
    .string()
    .refine(
      (value) => URL.canParse(value) && schemes.some((scheme) => value.startsWith(`${scheme}://`)),
      `must be a URL that starts with ${schemes.map((scheme) => `${scheme}://`).join(' or ')}`,
    );
}

function host(...schemes: string[]): z.ZodType<string, string> {
  return url(...schemes).transform((value) => value.replace(/\/+$/, ''));
}

const text = z.string().optional();
const headerValue = z
  .string()
  .regex(/^[ -~]+$/, 'must hold only printable ASCII characters')
  .optional();
const positiveNumber = z
  .string()
  .transform(Number)
  .pipe(z.number('must be a number').positive('must be above 0'));
const list = z.string().transform((value) => [...new Set(value.split(/\s*,\s*/).filter(Boolean))]);

const sources = list.transform((names, context) => {
  const wanted = names.map((name) => name.toLowerCase().replace(/^twitter$/, 'x'));
  const unknown = wanted.find((name) => name !== 'none' && !SOURCE_NAMES.includes(name as SourceName));
  if (unknown !== undefined) {
    context.addIssue(`names an unknown source, "${unknown}"; use ${SOURCE_NAMES.join(', ')} or none`);
  }
  return SOURCE_NAMES.filter((name) => wanted.includes(name));
});

const languages = list.transform((codes, context) => {
  const named = codes.filter((code) => code.toLowerCase() !== 'all');
  const unknown = named.find((code) => normalizeLanguage(code) === null);
  if (unknown !== undefined) context.addIssue(`has "${unknown}", which is no language code such as en or de`);
  return [...new Set(named.flatMap((code) => normalizeLanguage(code) ?? []))];
});

const topics = list.refine(
  (names) => names.every((name) => name.length <= 100),
  'must be a comma list of terms of at most 100 characters',
);

/** Every variable Undertone reads. docs/settings.md says what each means. */
export const environmentSchema = z.object({
  PORT: wholeNumber(0, 65_535).default(3000),
  HOST: z.string().default('127.0.0.1'),
  ALLOWED_HOSTS: list.default([]),
  API_KEY: headerValue,
  API_READ_KEY: headerValue,
  DATA_DIR: z.string().default('.undertone'),
  WORKERS: wholeNumber(1, 64).default(1),
  HUB_PORT: wholeNumber(0, 65_535).default(0),
  HUB_HOST: z.string().default('127.0.0.1'),
  DATABASE_URL: url('postgres', 'postgresql').optional(),
  DATABASE_DIR: z.string().optional(),
  REDIS_URL: url('redis', 'rediss').optional(),
  EVENTHUB_CONNECTION_STRING: text,
  EVENTHUB_NAME: text,
  EVENTHUB_CONSUMER_GROUP: z.string().default('$Default'),
  EVENTHUB_NAMESPACE: text,
  EVENTHUB_SAS_KEY_NAME: text,
  EVENTHUB_SAS_KEY: text,
  EVENTHUB_TRANSPORT: oneOf('amqp', 'websockets').default('amqp'),
  SOURCES: sources.default(['test']),
  TOPICS: topics.default(['Azure']),
  LANGUAGES: languages.default([]),
  BACKFILL_DAYS: wholeNumber(0, 3650).default(30),
  POLL_SECONDS: positiveNumber.optional(),
  TEST_MESSAGES_FILE: text,
  TEST_INTERVAL_MS: wholeNumber(1).default(1000),
  X_BEARER_TOKEN: headerValue,
  X_API_KEY: text,
  X_API_SECRET: text,
  X_ACCESS_TOKEN: text,
  X_ACCESS_SECRET: text,
  X_MONTHLY_POSTS: wholeNumber(0).default(2000),
  X_POLL_SECONDS: positiveNumber.default(30),
  X_USERNAMES: oneOf('true', 'false').default('false'),
  X_API_URL: host('https', 'http').default('https://api.x.com'),
  BLUESKY_URL: host('wss', 'ws', 'https', 'http').default('wss://jetstream2.us-east.bsky.network'),
  BLUESKY_SEARCH_URL: host('https', 'http').default('https://api.bsky.app'),
  MASTODON_URL: host('https', 'http').default('https://mastodon.social'),
  MASTODON_TOKEN: headerValue,
  HACKERNEWS_URL: host('https', 'http').default('https://hn.algolia.com'),
  ALLOW_PRIVATE_FEEDS: oneOf('true', 'false').default('false'),
  APPSTORE_URL: host('https', 'http').default('https://itunes.apple.com'),
  GITHUB_URL: host('https', 'http').default('https://api.github.com'),
  GITHUB_TOKEN: headerValue,
  BUILTIN_MODEL: z.string().default('neural'),
  AZURE_LANGUAGE_ENDPOINT: host('https', 'http').optional(),
  AZURE_LANGUAGE_KEY: headerValue,
  AZURE_LANGUAGE_TIER: oneOf('F0', 'S').default('F0'),
  AZURE_REQUESTS_PER_MINUTE: wholeNumber(1).optional(),
  AZURE_MONTHLY_RECORDS: wholeNumber(0).optional(),
  AZURE_SCORES: oneOf('all', 'unsure').default('all'),
  ON_QUOTA_SPENT: oneOf('wait', 'builtin').default('wait'),
  LANGUAGE_DETECTION: oneOf('azure', 'local').optional(),
  RETENTION_DAYS: positiveNumber.optional(),
  ALERT_WEBHOOK_URL: url('https', 'http').optional(),
  DIGEST: oneOf('daily', 'weekly').optional(),
  PUBLIC_URL: host('https', 'http').optional(),
  LOG_LEVEL: oneOf('debug', 'info', 'warn', 'error', 'silent').default('info'),
  LOG_FORMAT: oneOf('pretty', 'json').optional(),
});

export type Environment = z.output<typeof environmentSchema>;
