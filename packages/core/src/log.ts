import { type Logger, pino } from 'pino';
import { prettyFactory } from 'pino-pretty';
import { describeError, isUnexpected, redact, stackOf } from './errors.js';
import type { Settings } from './settings.js';

export type Log = Logger;

/** JSON lines for machines, short coloured ones on a terminal. Log errors as `{ err }`: a bug then keeps its stack. */
export function createLog(service: string, settings: Pick<Settings, 'logLevel' | 'logFormat'>): Log {
  const readable = settings.logFormat ? settings.logFormat === 'pretty' : process.stdout.isTTY;
  const format = readable
    ? prettyFactory({ ignore: 'pid', singleLine: true, translateTime: 'SYS:HH:MM:ss' })
    : (line: string) => line;
  return pino(
    {
      name: service,
      level: settings.logLevel,
      base: { pid: process.pid },
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: {
        level: (level) => ({ level }),
        log: (fields) => (isUnexpected(fields.err) ? { ...fields, stack: stackOf(fields.err) } : fields),
      },
      serializers: { err: describeError },
      hooks: { streamWrite: redact },
    },
    { write: (line) => writeOrDrop(format(line)) },
  );
}

/** Drops the line if the disk is full or the pipe closed. Pino's own destination would end the process. */
function writeOrDrop(line: string): void {
  if (!process.stdout.listeners('error').includes(dropLine)) process.stdout.on('error', dropLine);
  process.stdout.write(line);
}

function dropLine(): void {
  // A failure to write the log cannot be reported anywhere.
}
