// Compiles each workspace's src/ to its dist/. Types are checked apart, by `npm run typecheck`.
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { build } from 'esbuild';

const workspaces = ['packages', 'services', 'infra']
  .flatMap((parent) => readdirSync(parent).map((name) => join(parent, name)))
  .filter((folder) => existsSync(join(folder, 'package.json')));

await Promise.all(workspaces.map(compile));

async function compile(workspace: string): Promise<void> {
  const { outputFiles } = await build({
    entryPoints: [`${workspace}/src/**/*.ts`],
    outbase: join(workspace, 'src'),
    outdir: join(workspace, 'dist'),
    format: 'esm',
    target: 'node20',
    write: false,
  });
  for (const { path, text } of outputFiles) {
    // Leaving unchanged files alone makes it safe to build beside a running stack.
    if (existsSync(path) && readFileSync(path, 'utf8') === text) continue;
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
  }
}
