import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

export const WEIGHTS_FOLDER = new URL('../weights/', import.meta.url);
export const NEURAL_FOLDER = fileURLToPath(new URL('undertone-neural', WEIGHTS_FOLDER));

export function readLines(name: string): string[] {
  return readFileSync(new URL(name, WEIGHTS_FOLDER), 'utf8').trimEnd().split(/\r?\n/);
}

/** A file's bytes in a buffer of their own, so that typed arrays over it are aligned. */
export function readBytes(name: string): ArrayBuffer {
  return new Uint8Array(readFileSync(new URL(name, WEIGHTS_FOLDER))).buffer;
}

/** Loads at the first call, so that a service pays only for the files it uses. */
export function lazy<T>(load: () => T): () => T {
  let loaded: T | undefined;
  return () => (loaded ??= load());
}
