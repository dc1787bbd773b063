import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, resolve, sep } from 'node:path';

/**
 * Makes `folder` hold these files and no others, but for the subfolder `keep`. It is safe beside a running
 * stack: an unchanged file is left alone, and a changed one is replaced in one step.
 */
export function writeOutput(
  folder: string,
  files: { path: string; text: string }[],
  { keep }: { keep?: string } = {},
): void {
  mkdirSync(folder, { recursive: true });
  for (const { path, text } of files) {
    if (existsSync(path) && readFileSync(path, 'utf8') === text) continue;
    mkdirSync(dirname(path), { recursive: true });
    const draft = `${path}.${process.pid}`;
    writeFileSync(draft, text);
    renameSync(draft, path);
  }
  removeStale(
    folder,
    files.map(({ path }) => path),
    keep,
  );
}

function removeStale(folder: string, wanted: string[], keep?: string): void {
  for (const name of readdirSync(folder)) {
    const path = resolve(folder, name);
    if (path === keep || wanted.includes(path)) continue;
    if (wanted.some((file) => file.startsWith(path + sep))) removeStale(path, wanted, keep);
    else rmSync(path, { recursive: true, force: true });
  }
}
