import { describeError, errorCode, UserError } from '@undertone/core';

export const OWN_SCHEMA =
  'Undertone needs a database or schema of its own. Name another database in DATABASE_URL, ' +
  'or create a schema and add ?options=-csearch_path%3DSCHEMA to it';

// Remedies, matched against the error's code and message. None of these errors goes away by waiting.
const REMEDIES: [RegExp, string][] = [
  [
    /^(\w*SELF_SIGNED_CERT\w*|UNABLE_TO_(VERIFY_LEAF_SIGNATURE|GET_ISSUER_CERT\w*)) /,
    "Download the certificate of the provider's authority, and end DATABASE_URL with ?sslmode=verify-full&sslrootcert=FILE",
  ],
  [/^ERR_TLS_CERT_ALTNAME_INVALID /, 'Use a host name in DATABASE_URL that the certificate is made out to'],
  [
    /^(ENOENT|EACCES|EISDIR) .*(open|read)/,
    'Check the files that sslrootcert, sslcert and sslkey name in DATABASE_URL',
  ],
  [/does not support SSL/, 'Switch TLS on in Postgres, or take sslmode out of DATABASE_URL'],
  [
    /no encryption|SSL off|(SSL|TLS)( connection is)? required/,
    'If the server requires TLS, add ?sslmode=verify-full to DATABASE_URL',
  ],
  [
    /unsupported startup parameter/,
    'PgBouncer does not pass that on. Take it out of DATABASE_URL, and set it for the user: alter role USER set NAME = VALUE',
  ],
  [
    /^(28|3D)\w{3} |authentication failed|no such (user|database)|password must be/,
    'Check the user, the password and the database in DATABASE_URL',
  ],
  [/^(42P07|42710) /, OWN_SCHEMA],
  [/^42501 /, "Name the user who owns Undertone's tables in DATABASE_URL"],
];

/** Why the database cannot be used, and what to do about it. */
export function databaseError(error: unknown): UserError {
  if (error instanceof UserError) return error;
  const remedy = remedyFor(error) ?? 'Check that it is running, and DATABASE_URL';
  return new UserError(`Cannot use Postgres (${describeError(error)}). ${remedy}`);
}

/** False for a Postgres that is still starting, or cannot be reached yet. */
export function isLastingError(error: unknown): boolean {
  return error instanceof UserError || remedyFor(error) !== undefined || /^42/.test(errorCode(error) ?? '');
}

function remedyFor(error: unknown): string | undefined {
  const text = `${errorCode(error)} ${describeError(error)}`;
  return REMEDIES.find(([pattern]) => pattern.test(text))?.[1];
}
