import { errorCode, isUnexpected } from '@undertone/core';

// Postgres's classes for a bad value, a violated constraint, a value past a limit, and a trigger's refusal.
const REFUSED_DATA = /^(22|23|54|P0)\w{3}$/;

/** Whether a write failed because of its data, so that it would fail again while other writes succeed. */
export function isDataError(error: unknown): boolean {
  const code = errorCode(error);
  return code === undefined ? isUnexpected(error) : REFUSED_DATA.test(code);
}
