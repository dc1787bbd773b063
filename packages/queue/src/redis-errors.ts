import { describeError, errorCode } from '@undertone/core';

export const CLUSTER_REMEDY =
  'Point REDIS_URL at a Redis that is not a cluster. On Azure Managed Redis, the Enterprise and ' +
  'Non-Clustered policies work, and the OSS policy does not';

// The first match wins. No pattern is anchored, since Redis 6 wraps a script's error in other text.
const REMEDIES: [RegExp, string][] = [
  [/\b(MOVED|ASK|CLUSTERDOWN|CROSSSLOT)\b/, CLUSTER_REMEDY],
  [
    /\b(READONLY|MASTERDOWN)\b/,
    'This Redis is a replica. Unless a failover is under way, point REDIS_URL at the primary',
  ],
  [/\bOOM\b/, 'Redis is out of memory. Raise its maxmemory, or remove the keys of other programs'],
  [/\bMISCONF\b/, 'Redis cannot save to its disk. Make room there, or turn saving off: the queue needs none'],
  [/\bNOREPLICAS\b/, 'Redis takes no writes until its replicas are back; see its min-replicas-to-write'],
  [/\b(WRONGPASS|NOAUTH)\b/, 'Check the user and password in REDIS_URL'],
  [
    /\bNOPERM\b|unknown command|user executing the script/i,
    'The user in REDIS_URL must be allowed Lua scripts and the other commands (+@all -@dangerous +info +client|setname) on the keys ~{undertone}:*',
  ],
  [
    /SELF_SIGNED_CERT|UNABLE_TO_(VERIFY_LEAF|GET_ISSUER)/,
    'If a private authority signed the certificate of Redis, set NODE_EXTRA_CA_CERTS to a file with its certificate',
  ],
  [/ERR_TLS_CERT_ALTNAME_INVALID/, 'Use a host name in REDIS_URL that the certificate is made out to'],
  [
    /ECONNRESET|ERR_SSL_|Connection is closed/,
    'Check Redis and REDIS_URL, which begins with rediss:// for TLS and with redis:// otherwise',
  ],
];

/** One line that gives the cause and what to do about it. */
export function explainRedisError(error: unknown): string {
  const cause = describeError(error).replace(/\.? script: \w+, on @user_script.*/, '');
  const remedy = REMEDIES.find(([pattern]) => pattern.test(`${errorCode(error)} ${cause}`))?.[1];
  return `Cannot use Redis (${cause}). ${remedy ?? 'Check Redis and REDIS_URL'}`;
}
