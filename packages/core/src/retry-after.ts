const LONGEST_MS = 32 * 86_400_000;

/** The wait in milliseconds that a Retry-After header asks for, in seconds or as a date. */
export function parseRetryAfter(header: string | null | undefined): number | undefined {
  const value = header?.trim() ?? '';
  const ms = /^\d+(\.\d+)?$/.test(value) ? Number(value) * 1000 : Date.parse(value) - Date.now();
  return ms >= 0 ? Math.min(ms, LONGEST_MS) : undefined;
}
