import { type Logger, pino } from 'pino';
import pretty from 'pino-pretty';
import { describeError, isUnexpected, redact, stackOf } from './errors.js';
import type { Settings } from './settings.js';

export type Log = Logger;

/** JSON lines for machines, short coloured ones on a terminal. Log errors as `{ err }`: a bug then keeps its stack. */
export function createLog(service: string, settings: Pick<Settings, 'logLevel' | 'logFormat'>): Log {
  const readable = settings.logFormat ? settings.logFormat === 'pretty' : process.stdout.isTTY;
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
    readable
      ? pretty({ ignore: 'pid', singleLine: true, sync: true, translateTime: 'SYS:HH:MM:ss' })
      : pino.destination({ sync: true }),
  );
}
