import { statfsSync } from 'node:fs';
import { describeError, errorCode } from './errors.js';

/** The disk that holds a folder. Sizes are in bytes. */
export interface Disk {
  folder: string;
  total: number;
  free: number;
  /** The space that posts must leave free. Without log space, Postgres crashes and cannot even delete. */
  reserve: number;
}

const MB = 2 ** 20;
const LARGEST_RESERVE = 256 * MB;
const EARLIEST_WARNING = 2048 * MB;

const FULL_CODES = ['53100', 'ENOSPC', 'EDQUOT'];
// The hub passes on an error's message but not its code. The last pattern matches `diskFullMessage`.
const FULL_WORDS = /No space left on device|Disk quota exceeded|The disk that holds .+ is full/i;

/** Undefined if there is no such folder, or its file system tells no size. */
export function measureDisk(folder: string | undefined): Disk | undefined {
  if (folder === undefined) return undefined;
  try {
    const { bsize, blocks, bavail, files, ffree } = statfsSync(folder);
    if (blocks === 0) return undefined;
    const total = blocks * bsize;
    const outOfInodes = files > 0 && ffree === 0;
    const reserve = Math.min(total / 5, LARGEST_RESERVE);
    return { folder, total, free: outOfInodes ? 0 : bavail * bsize, reserve };
  } catch {
    return undefined;
  }
}

export function isDiskFullError(error: unknown): boolean {
  return FULL_CODES.includes(errorCode(error) ?? '') || FULL_WORDS.test(describeError(error));
}

/** For a disk that Undertone stopped writing to while Postgres could still delete. */
export function diskFullMessage(folder: string): string {
  return (
    `The disk that holds ${folder} is full, so no posts are taken or scored. Free or add space, or delete ` +
    'posts with DELETE /v1/posts?source=NAME or RETENTION_DAYS. Undertone then goes on by itself'
  );
}

/** For a disk that Postgres itself can no longer write to. */
export function diskExhaustedMessage(folder = "Postgres's data"): string {
  return (
    `The disk that holds ${folder} is full, and Postgres cannot write to it. ` +
    'Free or add space. Undertone then goes on by itself'
  );
}

/** Whether the disk is too full for Postgres to work. One file of its write-ahead log takes 16 MB. */
export function isExhausted(disk: Disk | undefined): boolean {
  return disk !== undefined && disk.free < Math.min(17 * MB, disk.reserve / 2);
}

/** Whether it is time to reclaim space. False on a completely full disk, where that would crash Postgres. */
export function isShortOfSpace(folder: string | undefined): boolean {
  const disk = measureDisk(folder);
  return disk !== undefined && disk.free < 1.5 * disk.reserve && disk.free > MB;
}

export function lowDiskWarning({ folder, total, free, reserve }: Disk): string | null {
  if (free >= Math.max(2 * reserve, Math.min(total / 20, EARLIEST_WARNING))) return null;
  return (
    `The disk that holds ${folder} is nearly full: ${formatBytes(free)} of ${formatBytes(total)} are free. ` +
    'Free or add space, or set RETENTION_DAYS, before Undertone has to stop taking posts'
  );
}

export function formatBytes(bytes: number): string {
  if (bytes >= 1024 * MB) return `${(bytes / 1024 / MB).toFixed(1)} GB`;
  return bytes >= MB ? `${Math.round(bytes / MB)} MB` : `${Math.ceil(bytes / 1024)} KB`;
}
