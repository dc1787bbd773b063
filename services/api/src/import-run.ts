import { createHash, randomUUID } from 'node:crypto';
import type { ImportQuery, ImportReport } from '@undertone/contract';
import { type PostEvent, sleep } from '@undertone/core';
import { hubLag } from '@undertone/hub';
import { type BatchDetails, importPosts } from '@undertone/importer';
import {
  addTopicsWithoutTerms,
  countStored,
  forgetImport,
  hasPostsOf,
  liveReplicas,
  replacedImports,
  saveImport,
  saveImportChecksum,
  takeOverPosts,
  undoImport,
} from '@undertone/store';
import type { ApiContext } from './context.js';
import { Problem } from './http/problem.js';
import { importPublisher } from './import-publisher.js';

const MOST_SOURCES = 100;
const WAIT_TO_COUNT_MS = 2000;
const WAIT_TO_REPLACE_MS = 30_000;

/** One import: publishes a file's posts, and keeps the record that lets it be named, replaced and undone. */
export class ImportRun {
  private readonly id = randomUUID();
  private readonly checksum = createHash('sha256');
  private readonly send: (events: PostEvent[]) => Promise<void>;
  /** Whether each source had posts before this import. The posts of a new source need not be looked up. */
  private readonly hadPosts = new Map<string, boolean>();
  private readonly takenFrom = new Set<string>();
  private readonly warnings: string[] = [];
  private existing = 0;
  private state: 'new' | 'recorded' | 'unrecorded' = 'new';

  constructor(
    private readonly context: ApiContext,
    private readonly query: ImportQuery,
  ) {
    this.send = importPublisher(context);
  }

  async read(bytes: AsyncIterable<Buffer>): Promise<ImportReport> {
    const report = await importPosts(this.hashed(bytes), this.query, (events, details) =>
      this.publish(events, details),
    );
    const added = report.accepted - report.merged - this.existing;
    const isStored = this.state === 'recorded' && !this.query.dryRun;
    const isKept = added > 0 || this.takenFrom.size > 0;
    if (isStored) await this.orUnrecorded(() => this.finish(isKept));
    const warnings = [...report.warnings, ...this.warnings];
    return { id: isStored && isKept ? this.id : null, ...report, existing: this.existing, warnings };
  }

  private async *hashed(bytes: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    for await (const chunk of bytes) {
      this.checksum.update(chunk);
      yield chunk;
    }
  }

  private async publish(events: PostEvent[], details: BatchDetails): Promise<void> {
    if (this.state !== 'unrecorded') await this.orUnrecorded(() => this.record(details));
    if (this.query.dryRun) return;
    for (const event of events) event.importId = this.id;
    await this.send(events);
  }

  private async record({ distinct, newTopics }: BatchDetails): Promise<void> {
    const { db } = this.context;
    const { dryRun, replace, name = null } = this.query;
    if (this.state === 'new') await this.awaitEarlierPosts();
    this.state = 'recorded';

    const known = this.hadPosts.size;
    for (const { source } of distinct) {
      if (!this.hadPosts.has(source) && this.hadPosts.size < MOST_SOURCES)
        this.hadPosts.set(source, await hasPostsOf(db, source));
    }
    const mayExist = distinct.filter(({ source }) => this.hadPosts.get(source) !== false);
    this.existing += await countStored(db, mayExist);
    if (dryRun) return;

    if (this.hadPosts.size > known)
      await saveImport(db, { id: this.id, name, sources: [...this.hadPosts.keys()] });
    if (newTopics.length > 0) await addTopicsWithoutTerms(db, newTopics);
    if (!replace || mayExist.length === 0) return;
    for (const earlier of await takeOverPosts(db, this.id, mayExist)) this.takenFrom.add(earlier);
  }

  /** Waits for the consumer to catch up, since posts still in the hub can be neither counted nor replaced. */
  private async awaitEarlierPosts(): Promise<void> {
    const { db, lookAtHub, stopping } = this.context;
    const replaces = this.query.replace && !this.query.dryRun;
    const deadline = performance.now() + (replaces ? WAIT_TO_REPLACE_MS : WAIT_TO_COUNT_MS);
    const { state } = await lookAtHub();
    while (state && (await hubLag(db, state)) > 0) {
      if (
        performance.now() > deadline ||
        stopping.aborted ||
        (await liveReplicas(db, 'consumer')).length === 0
      ) {
        if (!replaces) return;
        throw new Problem(
          503,
          'Earlier posts are still in the hub, so nothing was replaced. See /v1/status, and try again',
        );
      }
      await sleep(50);
    }
  }

  private async finish(isKept: boolean): Promise<void> {
    const { db } = this.context;
    if (!isKept) return forgetImport(db, this.id);
    await saveImportChecksum(db, this.id, this.checksum.digest('hex'));
    if (!this.query.replace) return;
    let removed = 0;
    for (const earlier of await replacedImports(db, this.id, [...this.takenFrom]))
      removed += (await undoImport(db, earlier)) ?? 0;
    if (removed > 0)
      this.warnings.push(
        `This import took the place of an earlier one of the file. Posts removed: ${removed}.`,
      );
  }

  /** A plain import needs only the hub, so it goes on while Postgres is away. */
  private async orUnrecorded(step: () => Promise<void>): Promise<void> {
    try {
      await step();
    } catch (error) {
      if (this.query.replace || this.query.topicColumn !== undefined) throw error;
      this.context.log.warn({ err: error }, 'An import could not be recorded');
      this.state = 'unrecorded';
      this.warnings.push(
        'Postgres did not answer, so posts that were already there are not counted, and this import has no undo.',
      );
    }
  }
}
