import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { basename } from 'node:path';
import type { ImportQuery, ImportReport, PreviewPost } from '@undertone/contract';
import { describeError, printable, startOf, UserError } from '@undertone/core';
import { type ApiOptions, apiUrl, askApi } from '../api-client.js';
import { composeFileAdvice } from '../compose-advice.js';
import { count, paint } from '../terminal.js';

export interface ImportFlags extends ApiOptions, Omit<ImportQuery, 'name'> {
  monthFirst?: boolean;
}

const BAR_WIDTH = 24;
const PROBLEMS_SHOWN = 10;

/** One file's failure does not stop the next. */
export async function importFiles(files: string[], flags: ImportFlags): Promise<void> {
  for (const file of files) {
    try {
      const report = await upload(file, flags);
      summarize(file, report, flags);
      if (report.accepted === 0) process.exitCode = 1;
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      console.error(printable(`undertone: ${file}: ${inTermsOfFlags(error.message)}`));
      process.exitCode = 1;
    }
  }
}

async function upload(file: string, { url, monthFirst, ...query }: ImportFlags): Promise<ImportReport> {
  const stats = await stat(file).catch((error) => {
    const advice = composeFileAdvice(error, 'Drop the file on the dashboard, or send it to POST /v1/imports');
    throw new UserError(`Cannot read it (${describeError(error)})${advice}`);
  });
  if (stats.isDirectory()) throw new UserError('It is a folder; name the files in it');

  const body = createReadStream(file);
  const showProgress = process.stderr.isTTY && stats.size > 0;
  const bar = showProgress ? setInterval(() => drawBar(file, body.bytesRead / stats.size), 100) : undefined;
  try {
    return await askApi<ImportReport>({ url }, '/v1/imports', {
      query: { ...query, name: basename(file), dayFirst: monthFirst ? false : query.dayFirst },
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

function summarize(file: string, report: ImportReport, options: ImportFlags): void {
  const { accepted, merged, existing, rows, format, preview } = report;
  const verb = options.dryRun ? 'would be accepted' : 'accepted';
  console.log(
    printable(`${file}: ${count(accepted - merged, 'post')} ${verb} from ${count(rows, 'row')} (${format})`),
  );
  const columns = Object.entries(report.columns).flatMap(([role, name]) =>
    name === null ? [] : `${role} "${name}"`,
  );
  if (columns.length > 0) console.log(printable(`  Columns: ${columns.join(', ')}`));
  if (merged > 0) console.log(`  Merged: ${count(merged, 'row')} repeated an earlier post`);
  if (existing > 0) console.log(`  Already there: ${count(existing, 'post')}${effectOnExisting(options)}`);
  const skipped = Object.entries(report.skipped).filter(([, rows]) => rows > 0);
  if (skipped.length > 0)
    console.log(`  Skipped: ${skipped.map(([why, rows]) => `${why} ${rows}`).join(', ')}`);

  const problems = report.problems
    .slice(0, PROBLEMS_SHOWN)
    .map(({ row, message }) => `Row ${row}: ${message}`);
  if (report.problems.length > PROBLEMS_SHOWN) problems.push('… and more');
  for (const line of [...problems, ...report.warnings])
    console.log(`  ${paint('yellow', inTermsOfFlags(line))}`);

  for (const post of preview ?? []) console.log(`  ${previewLine(post)}`);
  if (options.dryRun || report.from === null || report.to === null) return;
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

function effectOnExisting({ replace, topic, topicColumn }: ImportFlags): string {
  if (replace) return '; this import replaces their dates and other details';
  const adds =
    topic !== undefined || topicColumn !== undefined ? 'adds the topic to them' : 'keeps their dates';
  return `; this import ${adds} (--replace overwrites them)`;
}

function previewLine({ createdAt, author, text }: PreviewPost): string {
  const start = startOf(text, 100);
  const when = createdAt?.slice(0, 16).replace('T', ' ') ?? 'no date';
  return `${paint('dim', [when, author].filter(Boolean).join(' '))}  ${printable(start)}${start === text ? '' : '…'}`;
}

/** The API's messages name its query parameters; here they are flags. */
function inTermsOfFlags(message: string): string {
  return message
    .replaceAll('dayFirst=true', '--day-first')
    .replaceAll('replace=true', '--replace')
    .replaceAll('dayFirst=false', '--month-first')
    .replace(
      /\b([a-z]+)Column\b=?/g,
      (name, kind: string) => `--${kind}-column${name.endsWith('=') ? ' ' : ''}`,
    )
    .replace(/\b(timezone|retweets|source|topic|encoding)=/g, '--$1 ');
}
