import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { basename } from 'node:path';
import type { ImportReport } from '@undertone/contract';
import { describeError, printable, UserError } from '@undertone/core';
import { type ApiOptions, apiUrl, askApi } from '../api-client.js';
import { count, paint } from '../terminal.js';

export interface ImportFlags extends ApiOptions {
  source?: string;
  topic?: string;
  retweets?: string;
  textColumn?: string;
  dateColumn?: string;
  dayFirst?: boolean;
  monthFirst?: boolean;
  timezone?: string;
}

const BAR_WIDTH = 24;
const PROBLEMS_SHOWN = 10;

/** One file's failure does not stop the next. */
export async function importFiles(files: string[], flags: ImportFlags): Promise<void> {
  for (const file of files) {
    try {
      summarize(file, await upload(file, flags), flags);
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      console.error(printable(`undertone: ${file}: ${inTermsOfFlags(error.message)}`));
      process.exitCode = 1;
    }
  }
}

async function upload(file: string, { url, monthFirst, ...query }: ImportFlags): Promise<ImportReport> {
  const stats = await stat(file).catch((error) => {
    throw new UserError(`Cannot read it (${describeError(error)})`);
  });
  if (stats.isDirectory()) throw new UserError('It is a folder; name the files in it');

  const body = createReadStream(file);
  const showProgress = process.stderr.isTTY && stats.size > 0;
  const bar = showProgress ? setInterval(() => drawBar(file, body.bytesRead / stats.size), 100) : undefined;
  try {
    return await askApi<ImportReport>({ url }, '/v1/imports', {
      query: { ...query, dayFirst: monthFirst ? false : query.dayFirst },
      headers: {
        'content-type': 'application/octet-stream',
        ...(stats.isFile() && { 'content-length': stats.size }),
      },
      body,
    });
  } finally {
    body.destroy();
    clearInterval(bar);
    if (showProgress) process.stderr.write('\r\x1b[K');
  }
}

function drawBar(file: string, share: number): void {
  const bar = '█'.repeat(Math.floor(Math.min(share, 1) * BAR_WIDTH)).padEnd(BAR_WIDTH, '░');
  process.stderr.write(
    `\r\x1b[K${bar} ${Math.floor(share * 100)}% ${printable(basename(file)).slice(0, 40)}`,
  );
}

function summarize(file: string, report: ImportReport, options: ApiOptions): void {
  console.log(
    printable(
      `${file}: ${count(report.accepted, 'post')} accepted from ${count(report.rows, 'row')} (${report.format})`,
    ),
  );
  const skipped = Object.entries(report.skipped).filter(([, rows]) => rows > 0);
  if (skipped.length > 0)
    console.log(`  Skipped: ${skipped.map(([why, rows]) => `${why} ${rows}`).join(', ')}`);

  const problems = report.problems
    .slice(0, PROBLEMS_SHOWN)
    .map(({ row, message }) => `Row ${row}: ${message}`);
  if (report.problems.length > PROBLEMS_SHOWN) problems.push('… and more');
  for (const line of [...problems, ...report.warnings])
    console.log(`  ${paint('yellow', inTermsOfFlags(line))}`);

  if (report.from === null || report.to === null) return;
  const view = new URLSearchParams(report.sources.length === 1 ? { source: report.sources[0]! } : {});
  console.log(`  Figures:   ${apiUrl(options)}/v1/summary?${view.toString()}`.replace(/\?$/, ''));
  // Posts with no date keep the time of their first import, which a later report does not know.
  if (report.undated > 0) view.set('range', 'all');
  else {
    view.set('from', report.from);
    view.set('to', new Date(Date.parse(report.to) + 1).toISOString());
  }
  console.log(`  Dashboard: ${apiUrl(options)}/?${view.toString().replaceAll('%3A', ':')}`);
}

/** The API's messages name its query parameters; here they are flags. */
function inTermsOfFlags(message: string): string {
  return message
    .replaceAll('dayFirst=true', '--day-first')
    .replaceAll('dayFirst=false', '--month-first')
    .replace(
      /\b(text|date)Column\b=?/g,
      (name, kind: string) => `--${kind}-column${name.endsWith('=') ? ' ' : ''}`,
    )
    .replace(/\b(timezone|retweets|source|topic)=/g, '--$1 ');
}
