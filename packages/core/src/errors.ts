/** A fault that the person running Undertone can mend. Its message is printed as one line, with no stack. */
export class UserError extends Error {}

const secrets = new Set<string>();
// Hiding anything shorter would garble ordinary words.
const SHORTEST_SECRET = 6;

export function registerSecret(secret: string | undefined): void {
  if (secret !== undefined && secret.length >= SHORTEST_SECRET) secrets.add(secret);
}

export function redact(text: string): string {
  let safe = text
    .replace(/(SharedAccess(?:Key|Signature)=)[^;"]+/gi, '$1***')
    .replace(/(:\/\/[^\s:/@"]*:)[^\s/"]+@/g, '$1***@');
  for (const secret of secrets) safe = safe.replaceAll(secret, '***');
  return safe;
}

/** One line for a log or a status. Never pass on the error itself, since SDKs attach keys to theirs. */
export function describeError(error: unknown): string {
  if (error instanceof AggregateError && error.errors.length > 0) return describeError(error.errors.at(-1));
  if (!(error instanceof Error)) return redact(String(error));
  const own = error.message || errorCode(error) || error.name;
  const cause = error.cause === undefined ? '' : describeError(error.cause);
  return redact(own.includes(cause) ? own : `${own}: ${cause}`).replace(/\s+/g, ' ');
}

const BUG_TYPES = [TypeError, RangeError, ReferenceError, SyntaxError];
// Postgres's class for SQL that is wrong in itself. 42501 is a missing privilege.
const BAD_SQL_CODE = /^42(?!501)\w{3}$/;

/** Whether the error points to a bug in Undertone, and not to a service, a setting or an input. */
export function isUnexpected(error: unknown): error is Error {
  if (!(error instanceof Error)) return false;
  // `fetch` wraps a network fault in a TypeError, so an error that has a cause is judged by that cause.
  if (error.cause !== undefined) return isUnexpected(error.cause);
  return BUG_TYPES.some((type) => error instanceof type) || BAD_SQL_CODE.test(errorCode(error) ?? '');
}

/** One line for the status. A bug gets no `remedy`, which would blame a service that may be well. */
export function explainError(error: unknown, remedy?: string): string {
  const cause = describeError(error);
  if (isUnexpected(error)) return `Unexpected error (${cause}); the log has its stack. Please report it`;
  return remedy === undefined ? cause : `${cause}. ${remedy}`;
}

/** The stack of an error and of its causes, without secrets. */
export function stackOf(error: Error): string {
  const own = redact(error.stack ?? error.message);
  return error.cause instanceof Error ? `${own}\nCaused by ${stackOf(error.cause)}` : own;
}

export function errorCode(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | null)?.code;
  return typeof code === 'string' ? code : undefined;
}

/** Why a server could not listen, in terms of the settings that chose its address. */
export function listenError(
  error: unknown,
  { host, port }: { host: string; port: number },
  settings: { host: string; port: string },
): UserError {
  if (errorCode(error) === 'EADDRINUSE') {
    return new UserError(`Port ${port} is in use; stop what uses it, or set ${settings.port} to another`);
  }
  return new UserError(
    `Cannot listen on ${host}:${port} (${describeError(error)}); check ${settings.host} and ${settings.port}`,
  );
}
