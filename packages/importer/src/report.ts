import { COLUMN_ROLES, type PreviewPost } from '@undertone/contract';
import type { PostEvent } from '@undertone/core';
import { quoted } from './errors.js';
import { KeyCounter } from './key-counter.js';
import { MAX_PROBLEMS } from './limits.js';
import type { FileContext, FileReport, RowError } from './types.js';

const MOST_SOURCES_NAMED = 100;
const MOST_WARNINGS = 50;
const PREVIEW_POSTS = 10;

/** Counts what becomes of the rows of one upload, which may be several files in a zip file. */
export class ReportBuilder {
  readonly warnings = new Set<string>();
  readonly sources: string[] = [];
  private readonly counts = { rows: 0, accepted: 0, merged: 0, undated: 0 };
  private readonly skipped = { retweets: 0, empty: 0, invalid: 0 };
  private readonly problems: RowError[] = [];
  private readonly preview: PreviewPost[] = [];
  private readonly keys = new KeyCounter();
  private from: string | null = null;
  private to: string | null = null;

  get rows(): number {
    return this.counts.rows;
  }

  /** Returns false for a post that an earlier row has given. */
  addPost(post: PostEvent): boolean {
    const { source, createdAt } = post;
    if (this.sources.length < MOST_SOURCES_NAMED && !this.sources.includes(source)) this.sources.push(source);
    if (this.from === null || createdAt < this.from) this.from = createdAt;
    if (this.to === null || createdAt > this.to) this.to = createdAt;
    if (post.undated) this.counts.undated++;
    if (this.keys.add(`${source}\0${post.id}`) > 1) {
      this.addMerged();
      return false;
    }
    this.counts.rows++;
    this.counts.accepted++;
    if (this.preview.length < PREVIEW_POSTS) this.preview.push(previewOf(post));
    return true;
  }

  addMerged(): void {
    this.counts.rows++;
    this.counts.accepted++;
    this.counts.merged++;
  }

  addSkipped(reason: 'retweets' | 'empty' | RowError): void {
    this.counts.rows++;
    this.skipped[typeof reason === 'string' ? reason : 'invalid']++;
    if (typeof reason !== 'string' && this.problems.length < MAX_PROBLEMS) this.problems.push(reason);
  }

  /** Takes the first file that was read, whose format and columns the report names. */
  build({ format, columns = {}, availableColumns = [], options }: FileContext): FileReport {
    const { counts, skipped, problems, sources, from, to } = this;
    return {
      format,
      columns: Object.fromEntries(
        COLUMN_ROLES.map((role) => [role, columns[role] ?? null]),
      ) as FileReport['columns'],
      availableColumns,
      ...counts,
      skipped,
      problems,
      warnings: [...[...this.warnings].slice(0, MOST_WARNINGS), ...this.remarks(columns.text)],
      sources,
      from,
      to,
      ...(options.dryRun && { preview: this.preview }),
    };
  }

  private remarks(textColumn: string | undefined): string[] {
    const { rows, accepted, undated } = this.counts;
    const { empty, invalid } = this.skipped;
    const remarks = [];
    if (rows === 0) remarks.push('The file has no posts.');
    else if (empty === rows && textColumn !== undefined) {
      remarks.push(
        `The file has no posts: the column ${quoted(textColumn)} is empty in every row. ` +
          'If another holds the text, name it with textColumn.',
      );
    } else if (accepted === 0) remarks.push('The file has no posts: every row was skipped.');
    if (invalid > MAX_PROBLEMS)
      remarks.push(`Only the first ${MAX_PROBLEMS} of ${invalid} problems are listed.`);
    if (undated > 0) {
      const which = undated === accepted ? 'The posts have no date' : `${undated} of the posts have no date`;
      remarks.push(
        `${which}, and got the time of the import. If a column holds it, name that with dateColumn.`,
      );
    }
    return remarks;
  }
}

function previewOf(post: PostEvent): PreviewPost {
  const { source, id, text, author, url, language, rating = null, likes = null, topics = [] } = post;
  const createdAt = post.undated ? null : post.createdAt;
  return { source, id, text, author, url, createdAt, language, rating, likes, topics };
}
