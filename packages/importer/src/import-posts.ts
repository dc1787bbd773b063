import { describeInvalid, isLongerThan, type PostEvent, sourceSchema } from '@undertone/core';
import { ImportError } from './errors.js';
import { checkedRows } from './file-checks.js';
import { Dates } from './fields/dates.js';
import { Ids } from './fields/ids.js';
import { zoneOfOption } from './fields/zones.js';
import { MAX_PROBLEMS, MIB } from './limits.js';
import { type Outcome, PostMaker } from './post-maker.js';
import { readRows } from './recognise.js';
import type { ImportOptions, ImportReport, FileContext } from './types.js';

const BATCH_EVENTS = 1000;
const BATCH_CHARACTERS = MIB / 2;
// A short text can keep the long line that it was cut from in memory.
const BATCH_FILE_BYTES = 16 * MIB;
const MOST_SOURCES_NAMED = 100;

/**
 * Reads a file of posts, in any format that docs/imports.md lists, and publishes them in batches.
 * Errors of `bytes` and `publish` pass through; a fault of the file or the options is an `ImportError`.
 */
export async function importPosts(
  bytes: AsyncIterable<Buffer>,
  options: ImportOptions,
  publish: (events: PostEvent[]) => Promise<void>,
): Promise<ImportReport> {
  checkOptions(options);
  const context: FileContext = { options, warnings: new Set(), format: '', bytesRead: 0, date1904: false };
  const dates = new Dates(
    context,
    options.timezone === undefined ? undefined : zoneOfOption(options.timezone),
  );
  const ids = new Ids(context);
  const maker = new PostMaker(dates, ids, context);
  const report = emptyReport();

  let batch = { events: [] as PostEvent[], characters: 0, startedAtByte: 0 };
  let published = 0;
  async function flush(): Promise<void> {
    const { events } = batch;
    batch = { events: [], characters: 0, startedAtByte: context.bytesRead };
    if (events.length > 0) await publish(events);
    published += events.length;
  }

  const input = bytes[Symbol.asyncIterator]();
  try {
    const file = readRows({ [Symbol.asyncIterator]: () => input }, context);
    for await (const rows of checkedRows(file, dates, ids, context)) {
      for (const row of rows) {
        const outcome = 'message' in row ? row : maker.make(row);
        count(outcome, report);
        if (typeof outcome === 'string' || 'message' in outcome) continue;
        batch.events.push(outcome);
        batch.characters += outcome.text.length;
        if (batch.events.length >= BATCH_EVENTS || batch.characters >= BATCH_CHARACTERS) await flush();
      }
      if (context.bytesRead - batch.startedAtByte > BATCH_FILE_BYTES) await flush();
    }
    await flush();
  } catch (error) {
    // Not awaited: it would wait behind a read from a client that has stalled.
    input.return?.().catch(() => undefined);
    if (!(error instanceof ImportError) || published === 0) throw error;
    throw new ImportError(error.kind, `${error.message} ${wentIn(published, report.sources)}`);
  }
  return {
    ...report,
    format: context.format,
    warnings: [...context.warnings, ...remarks(report)],
  };
}

function checkOptions({ source, topic }: ImportOptions): void {
  const { error } = sourceSchema.optional().safeParse(source);
  if (error) throw new ImportError('option', `source ${describeInvalid(error)}.`);
  if (topic !== undefined && (!/\S/.test(topic) || isLongerThan(topic, 100))) {
    throw new ImportError('option', 'topic must be a name of 1 to 100 characters.');
  }
}

function emptyReport(): ImportReport {
  const skipped = { retweets: 0, empty: 0, invalid: 0 };
  return {
    format: '',
    rows: 0,
    accepted: 0,
    undated: 0,
    skipped,
    problems: [],
    warnings: [],
    sources: [],
    from: null,
    to: null,
  };
}

function count(outcome: Outcome, report: ImportReport): void {
  report.rows++;
  if (outcome === 'superseded') report.accepted++;
  else if (typeof outcome === 'string') report.skipped[outcome]++;
  else if ('message' in outcome) {
    report.skipped.invalid++;
    if (report.problems.length < MAX_PROBLEMS) report.problems.push(outcome);
  } else {
    const { source, createdAt } = outcome;
    report.accepted++;
    if (outcome.undated) report.undated++;
    if (report.sources.length < MOST_SOURCES_NAMED && !report.sources.includes(source))
      report.sources.push(source);
    if (report.from === null || createdAt < report.from) report.from = createdAt;
    if (report.to === null || createdAt > report.to) report.to = createdAt;
  }
}

function remarks({ rows, accepted, undated, skipped }: ImportReport): string[] {
  const remarks = [];
  if (rows === 0) remarks.push('The file has no posts.');
  if (skipped.invalid > MAX_PROBLEMS) {
    remarks.push(`Only the first ${MAX_PROBLEMS} of ${skipped.invalid} problems are listed.`);
  }
  if (undated > 0) {
    const which = undated === accepted ? 'The posts have no date' : `${undated} of the posts have no date`;
    remarks.push(
      `${which}, and got the time of the import. If a column holds it, name that with dateColumn.`,
    );
  }
  return remarks;
}

function wentIn(published: number, sources: string[]): string {
  return (
    `${published} posts went in before that, under the source ${sources.join(', ')}. ` +
    'Importing the mended file adds only the rest.'
  );
}
