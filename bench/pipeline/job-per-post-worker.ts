import { scoreOf } from '@undertone/core';
import { scoreText } from '@undertone/model';
import { Worker } from 'bullmq';
import pg from 'pg';
import type { BenchPost } from '../support/corpus.js';

const [url, connectionString, concurrency] = process.argv.slice(2);
const db = new pg.Pool({ connectionString });
scoreText('Loads the model before the clock starts', null);

const worker = new Worker<BenchPost>(
  'job-per-post',
  async ({ data: { id, text, author, createdAt } }) => {
    const { sentiment, confidence } = scoreText(text, null);
    const row = [id, text, author, createdAt, sentiment, confidence && scoreOf(confidence)];
    await db.query('insert into plain values ($1, $2, $3, $4, $5, $6) on conflict do nothing', row);
  },
  { connection: { url }, concurrency: Number(concurrency) },
);
await worker.waitUntilReady();
process.send?.('ready');
