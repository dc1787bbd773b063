import { sourceSchema, topicNameSchema } from '@undertone/core';
import { z } from 'zod';
import { choice, flagParameter, parameters, textParameter } from './parameters.js';
import { time } from './replies.js';

/** The parts of a post that a file's columns can hold. */
export const COLUMN_ROLES = [
  'text',
  'title',
  'date',
  'author',
  'id',
  'rating',
  'likes',
  'topic',
  'url',
  'language',
] as const;
export type ColumnRole = (typeof COLUMN_ROLES)[number];

const columnParameter = textParameter.optional().describe('A name, a number from 1, a JSON path, or none');
const columnParameters = Object.fromEntries(
  COLUMN_ROLES.map((role) => [`${role}Column`, columnParameter]),
) as Record<`${ColumnRole}Column`, typeof columnParameter>;

export const importQuerySchema = parameters({
  source: sourceSchema
    .optional()
    .describe('The source to store the posts under; by default it follows from the file'),
  topic: topicNameSchema.trim().optional().describe('A topic to tag every post with'),
  retweets: choice(['skip', 'keep'])
    .optional()
    .describe('Whether to import retweets; they are skipped by default'),
  ...columnParameters,
  dayFirst: flagParameter.optional().describe('Reads 01/02/2026 as 1 February; detected by default'),
  timezone: textParameter.optional().describe('For times without a zone; UTC by default'),
  encoding: textParameter.optional().describe('Such as windows-1251; detected by default'),
  name: textParameter.optional().describe("The file's name, to show the import under"),
  replace: flagParameter.optional().describe('Mends an earlier import of this file'),
  dryRun: flagParameter.optional().describe('Reports and shows the first posts, but stores nothing'),
});

const previewPostSchema = z.object({
  source: z.string(),
  id: z.string(),
  text: z.string(),
  author: z.string().nullable(),
  url: z.string().nullable(),
  createdAt: time.nullable().describe('Null if the file gives it no date'),
  language: z.string().nullable(),
  rating: z.number().nullable(),
  likes: z.int().nullable(),
  topics: z.array(z.string()).describe('Those that the import gives it'),
});

export const importReportSchema = z.object({
  id: z.string().nullable().describe('For undoing the import. Null if it stored nothing'),
  format: z.string(),
  columns: z.record(z.enum(COLUMN_ROLES), z.string().nullable()).describe('The column taken for each part'),
  availableColumns: z.array(z.string()),
  rows: z.int().describe('The sum of accepted and skipped'),
  accepted: z.int(),
  merged: z.int().describe('Accepted rows that are the same post as an earlier row'),
  existing: z.int().describe('Accepted posts that were already there'),
  undated: z.int().describe('Accepted posts that have no date, and got the time of the import'),
  skipped: z.object({ retweets: z.int(), empty: z.int(), invalid: z.int() }),
  problems: z
    .array(z.object({ row: z.int(), message: z.string() }))
    .describe('The first rows that could not be read, and why'),
  warnings: z.array(z.string()),
  sources: z.array(z.string()),
  from: time.nullable().describe('The time of the oldest post'),
  to: time.nullable().describe('The time of the newest post'),
  preview: z.array(previewPostSchema).optional().describe('The first posts, with dryRun'),
});

export const storedImportSchema = z.object({
  id: z.string(),
  name: z.string().nullable(),
  importedAt: time,
  sources: z.array(z.string()),
  posts: z.int().describe('The stored posts that it added'),
});

export type ImportQuery = z.output<typeof importQuerySchema>;
export type ImportReport = z.output<typeof importReportSchema>;
export type PreviewPost = z.output<typeof previewPostSchema>;
export type StoredImport = z.output<typeof storedImportSchema>;
