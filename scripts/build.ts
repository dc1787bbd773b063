// Compiles each workspace's src/ to its dist/, and bundles the dashboard. Types are checked apart, by `npm run typecheck`.
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { build } from 'esbuild';

const workspaces = ['packages', 'services', 'infra']
  .flatMap((parent) => readdirSync(parent).map((name) => join(parent, name)))
  .filter((folder) => existsSync(join(folder, 'package.json')));

// `npx undertone` in a clone runs `prepare` at every call, and should not wait for a build.
const calledByNpx = process.env.npm_command === 'exec' && process.env.npm_lifecycle_event === 'prepare';
if (!calledByNpx || !existsSync('packages/cli/dist')) {
  await Promise.all([...workspaces.map(compile), import('../packages/dashboard/build.js')]);
}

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
