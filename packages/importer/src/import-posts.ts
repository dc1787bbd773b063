import { setFlagsFromString } from 'node:v8';
import { describeInvalid, isLongerThan, type PostEvent, sourceSchema } from '@undertone/core';
import { isEncoding } from '@undertone/core/encoding';
import { ImportError, quoted, tooManyTopics } from './errors.js';
import { Dates } from './fields/dates.js';
import { Ids } from './fields/ids.js';
import { type ToUtc, zoneOfOption } from './fields/zones.js';
import { checkedRows } from './file-checks.js';
import { MAX_TOPICS, MIB } from './limits.js';
import { PostMaker, topicNamed } from './post-maker.js';
import { type DataFile, filesIn } from './recognise.js';
import { ReportBuilder } from './report.js';
import type { FileContext, FileReport, ImportOptions } from './types.js';

export interface BatchDetails {
  /** The events whose post has not come before in this import. */
  distinct: PostEvent[];
  /** The values of `topicColumn` that have not come before. */
  newTopics: string[];
}

export type Publish = (events: PostEvent[], details: BatchDetails) => Promise<void>;

const BATCH_EVENTS = 1000;
const BATCH_CHARACTERS = MIB / 2;
// A short text can keep the long line that it was cut from in memory.
const BATCH_FILE_BYTES = 16 * MIB;

// The first rows are kept while columns are chosen. V8 would conclude that all rows live long, and put the
// rest of the file straight into its old generation, where they pile up between full collections.
setFlagsFromString('--no-allocation-site-pretenuring');

/**
 * Reads a file of posts, in any format that docs/imports.md lists, and publishes them in batches.
 * Errors of `bytes` and `publish` pass through; a fault of the file or the options is an `ImportError`.
 */
export async function importPosts(
  bytes: AsyncIterable<Buffer>,
  options: ImportOptions,
  publish: Publish,
): Promise<FileReport> {
  checkOptions(options);
  const upload = new Upload(options, publish);
  const input = bytes[Symbol.asyncIterator]();
  try {
    for await (const file of filesIn({ [Symbol.asyncIterator]: () => input })) await upload.read(file);
    return upload.finish();
  } catch (error) {
    // Not awaited: it would wait behind a read from a client that has stalled.
    input.return?.().catch(() => undefined);
    throw error;
  }
}

function checkOptions({ source, topic, encoding }: ImportOptions): void {
  const { error } = sourceSchema.optional().safeParse(source);
  if (error) throw new ImportError('option', `source ${describeInvalid(error)}.`);
  if (topic !== undefined && (!/\S/.test(topic) || isLongerThan(topic, 100))) {
    throw new ImportError('option', 'topic must be a name of 1 to 100 characters.');
  }
  if (encoding !== undefined && !isEncoding(encoding)) {
    throw new ImportError(
      'option',
      `encoding is ${quoted(encoding)}, but must be a name such as utf-8, windows-1251, gbk or shift_jis.`,
    );
  }
}

/** One upload: a file, or the files in a zip file. Each gives the posts that it would give by itself. */
class Upload {
  private readonly report = new ReportBuilder();
  private readonly topics = new Set<string>();
  private readonly zone: ToUtc | undefined;
  private published = 0;
  private firstRead: FileContext | undefined;
  private firstRefusal: ImportError | undefined;

  constructor(
    private readonly options: ImportOptions,
    private readonly publish: Publish,
  ) {
    this.zone = options.timezone === undefined ? undefined : zoneOfOption(options.timezone);
  }

  async read(file: DataFile): Promise<void> {
    const { options, report } = this;
    const context: FileContext = { options, warnings: new Set(), format: '', bytesRead: 0, date1904: false };
    const rowsBefore = report.rows;
    try {
      await this.publishRows(file, context);
      if (report.rows > rowsBefore && rowsBefore === 0) this.firstRead = context;
      this.firstRead ??= context;
      for (const warning of context.warnings) report.warnings.add(warning);
    } catch (error) {
      if (!(error instanceof ImportError)) throw error;
      error.availableColumns = context.availableColumns;
      error.message = within(file, error.message);
      // Beside the posts, a zip file may hold tables of other things.
      const mayLeaveOut = file.name !== undefined && report.rows === rowsBefore && error.kind !== 'too-large';
      if (!mayLeaveOut) throw this.withProgress(error);
      if (this.firstRefusal === undefined || this.firstRefusal.kind === 'unrecognised')
        this.firstRefusal = error;
      report.warnings.add(`A file was left out. ${error.message.split(' Accepted are ')[0]}`);
    }
  }

  finish(): FileReport {
    if (this.firstRefusal && this.report.rows === 0) throw this.firstRefusal;
    return this.report.build(this.firstRead!);
  }

  private async publishRows(file: DataFile, context: FileContext): Promise<void> {
    const { report } = this;
    const dates = new Dates(context, this.zone);
    const ids = new Ids(context);
    const maker = new PostMaker(dates, ids, context);
    let batch = emptyBatch(0);
    const flush = async (): Promise<void> => {
      const { events, distinct, newTopics } = batch;
      batch = emptyBatch(context.bytesRead);
      if (events.length > 0) await this.publish(events, { distinct, newTopics });
      this.published += events.length;
    };

    for await (const rows of checkedRows(file.rows(context), dates, ids, context)) {
      for (const row of rows) {
        const outcome = 'message' in row ? row : maker.make(row);
        if (outcome === 'superseded') report.addMerged();
        else if (typeof outcome === 'string') report.addSkipped(outcome);
        else if ('message' in outcome)
          report.addSkipped({ row: outcome.row, message: within(file, outcome.message) });
        else {
          if (report.addPost(outcome)) batch.distinct.push(outcome);
          if ('topic' in row && row.topic !== undefined) this.noteTopic(topicNamed(row.topic), batch);
          batch.events.push(outcome);
          batch.characters += outcome.text.length;
          if (batch.events.length >= BATCH_EVENTS || batch.characters >= BATCH_CHARACTERS) await flush();
        }
      }
      if (context.bytesRead - batch.startedAtByte > BATCH_FILE_BYTES) await flush();
    }
    await flush();
  }

  private noteTopic(name: string, { newTopics }: BatchDetails): void {
    if (this.topics.has(name)) return;
    if (this.topics.add(name).size > MAX_TOPICS) throw tooManyTopics();
    newTopics.push(name);
  }

  private withProgress(error: ImportError): ImportError {
    if (this.published === 0 || this.options.dryRun) return error;
    error.message +=
      ` ${this.published} posts went in before that, under the source ${this.report.sources.join(', ')}. ` +
      'Importing the mended file adds only the rest.';
    return error;
  }
}

interface Batch extends BatchDetails {
  events: PostEvent[];
  characters: number;
  startedAtByte: number;
}

function emptyBatch(startedAtByte: number): Batch {
  return { events: [], distinct: [], newTopics: [], characters: 0, startedAtByte };
}

function within({ name }: DataFile, message: string): string {
  return name === undefined ? message : `${quoted(name)}: ${message}`;
}
