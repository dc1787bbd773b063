import { errorCode } from '@undertone/core';

const UNREACHABLE_FILE_CODES = ['ENOENT', 'EACCES', 'EROFS'];

/** Reads the variable itself, since the commands that only call the API must work with any other settings. */
export function isUnderCompose(): boolean {
  return process.env.UNDERTONE_STARTED_BY === 'compose';
}

/** The sentences to add to a file's error in a Compose container, or else an empty string. */
export function composeFileAdvice(error: unknown, remedy: string): string {
  return isUnderCompose() && UNREACHABLE_FILE_CODES.includes(errorCode(error) ?? '')
    ? `. The container cannot reach your files. ${remedy}`
    : '';
}
