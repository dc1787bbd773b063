// Bundles web/ into the folder that the API serves.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build, type Metafile } from 'esbuild';
import { writeOutput } from '../../scripts/write-output.js';
import { PUBLIC_DIR } from './src/index.js';

const { outputFiles, metafile } = await build({
  entryPoints: ['app.tsx', 'icon.svg', 'index.html'].map((name) => join(import.meta.dirname, 'web', name)),
  loader: { '.html': 'copy', '.svg': 'copy' },
  outdir: PUBLIC_DIR,
  bundle: true,
  conditions: ['undertone-source'],
  minify: true,
  sourcemap: true,
  format: 'esm',
  target: ['chrome116', 'firefox124', 'safari17.4'],
  metafile: true,
  write: false,
});

writeOutput(
  PUBLIC_DIR,
  outputFiles.map(({ path, text }) => ({ path, text: path.endsWith('.js') ? withLicences(text) : text })),
);

/** The comment that names the source map has to stay last. */
function withLicences(script: string): string {
  const end = script.lastIndexOf('//# sourceMappingURL=');
  return `${script.slice(0, end)}/*!\n${licences(metafile)}*/\n${script.slice(end)}`;
}

function licences({ inputs }: Metafile): string {
  const folders = Object.keys(inputs).flatMap(
    (path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? [],
  );
  return [...new Set(folders)]
    .map((folder) => `${folder.split('node_modules/').at(-1)}\n\n${licenceIn(folder)}`)
    .join('\n\n');
}

function licenceIn(folder: string): string {
  const name = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
  if (!name) throw new Error(`${folder} has no licence file to put in the bundle`);
  return readFileSync(join(folder, name), 'utf8');
}
