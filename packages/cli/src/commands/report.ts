import { writeFile } from 'node:fs/promises';
import { text } from 'node:stream/consumers';
import { describeError, printable, UserError } from '@undertone/core';
import { type ApiOptions, callApi } from '../api-client.js';
import { warnOfMisspeltTopic } from '../check-topic.js';
import { composeFileAdvice } from '../compose-advice.js';

export interface ReportFlags extends ApiOptions {
  topic?: string;
  source?: string;
  search?: string;
  from?: string;
  to?: string;
  days?: string;
  timezone?: string;
  output?: string;
}

const DAY_MS = 86_400_000;

/** Writes the report to `--output`, or else to a pipe. On a terminal, it writes to a default file. */
export async function report(flags: ReportFlags): Promise<void> {
  const { topic, source, search: q, to, days } = flags;
  const timezone = flags.timezone ?? Intl.DateTimeFormat().resolvedOptions().timeZone;
  const from = days === undefined ? flags.from : daysAgo(days);
  await warnOfMisspeltTopic(flags);
  const response = await callApi(flags, '/v1/report', { query: { topic, source, q, from, to, timezone } });
  const page = await text(response);

  const output = flags.output ?? (process.stdout.isTTY ? 'undertone-report.html' : undefined);
  if (output === undefined) return void process.stdout.write(page);
  await writeFile(output, page).catch((error: unknown) => {
    const advice = composeFileAdvice(error, 'Leave out --output, and end the command with > FILE');
    throw new UserError(`Cannot write ${output} (${describeError(error)})${advice}`);
  });
  console.log(`Wrote ${printable(output)}`);
}

function daysAgo(days: string): string {
  if (!/^[1-9]\d{0,4}$/.test(days)) throw new UserError('--days must be a whole number from 1 to 99999');
  return new Date(Date.now() - Number(days) * DAY_MS).toISOString();
}
