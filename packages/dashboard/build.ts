// Bundles web/ into the folder that the API serves.
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build, type Metafile } from 'esbuild';
import { PUBLIC_DIR } from './src/index.js';

const { outputFiles, metafile } = await build({
  entryPoints: ['app.tsx', 'icon.svg', 'index.html'].map((name) => join(import.meta.dirname, 'web', name)),
  loader: { '.html': 'copy', '.svg': 'copy' },
  outdir: PUBLIC_DIR,
  bundle: true,
  conditions: ['undertone-source'],
  minify: true,
  format: 'esm',
  target: ['chrome116', 'firefox124', 'safari17.4'],
  metafile: true,
  write: false,
});

mkdirSync(PUBLIC_DIR, { recursive: true });
for (const { path, text } of outputFiles) {
  publish(path, path.endsWith('.js') ? `${text}/*!\n${licences(metafile)}*/\n` : text);
}

/** A running API never serves half a file, and an unchanged one stays in browsers' caches. */
function publish(path: string, text: string): void {
  if (existsSync(path) && readFileSync(path, 'utf8') === text) return;
  const draft = `${path}.${process.pid}`;
  writeFileSync(draft, text);
  renameSync(draft, path);
}

function licences({ inputs }: Metafile): string {
  const folders = Object.keys(inputs).flatMap(
    (path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? [],
  );
  return [...new Set(folders)]
    .map(
      (folder) =>
        `${folder.split('node_modules/').at(-1)}\n\n${readFileSync(join(folder, 'LICENSE'), 'utf8')}`,
    )
    .join('\n\n');
}
