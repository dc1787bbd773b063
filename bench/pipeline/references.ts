import { fork } from 'node:child_process';
import { once } from 'node:events';
import { createReadStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { type Database, queryRow } from '@undertone/store';
import { type LocalRun, until } from '@undertone/testing';
import { Queue } from 'bullmq';
import { from as copyFrom } from 'pg-copy-streams';
import type { BenchPost } from '../support/corpus.js';
import { secondsFor } from '../support/figures.js';

const PLAIN_TABLE = `
  create table plain (id text primary key, text text, author text, created_at timestamptz, sentiment text, score real);
  create index on plain (created_at);
  create index on plain using gin (to_tsvector('simple', text))`;

/** The floor: rows a second when Postgres only has to COPY the file into one indexed table. */
export function copyRate(run: LocalRun, csvFile: string, rows: number): Promise<number> {
  return withPlainTable(run, async (db) => {
    const client = await db.connect();
    const copy = copyFrom('copy plain (id, text, author, created_at) from stdin (format csv, header)');
    return (
      rows /
      (await secondsFor(() => pipeline(createReadStream(csvFile), client.query(copy))).finally(() =>
        client.release(),
      ))
    );
  });
}

/** The usual design: a job and an insert for each post. It is spared the file, the hub and the rollups. */
export function jobPerPostRate(run: LocalRun, posts: BenchPost[], concurrency: number): Promise<number> {
  return withPlainTable(run, async (db) => {
    const url = await run.redisUrl();
    const worker = fork(new URL('./job-per-post-worker.ts', import.meta.url), [
      url,
      await run.databaseUrl(),
      String(concurrency),
    ]);
    const queue = new Queue('job-per-post', { connection: { url } });
    try {
      await once(worker, 'message');
      const seconds = await secondsFor(async () => {
        for (const post of posts) await queue.add('score', post, { removeOnComplete: true });
        const stored = async (): Promise<number> =>
          (await queryRow<{ count: number }>(db, 'select count(*) from plain')).count;
        await until(async () => (await stored()) === posts.length, { everyMs: 200, timeoutMs: 600_000 });
      });
      return posts.length / seconds;
    } finally {
      worker.kill();
      await queue.close();
    }
  });
}

function withPlainTable<T>(run: LocalRun, work: (db: Database) => Promise<T>): Promise<T> {
  return run.withDatabase(async (db) => {
    await db.query(PLAIN_TABLE);
    const result = await work(db);
    // So that the next measurement does not pay for this one's writes.
    await db.query('drop table plain');
    await db.query('checkpoint');
    return result;
  });
}
