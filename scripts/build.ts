// Compiles each workspace's src/ to its dist/, and bundles the dashboard. Types are checked apart, by `npm run typecheck`.
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { PUBLIC_DIR } from '../packages/dashboard/src/index.js';
import { writeOutput } from './write-output.js';

const workspaces = ['packages', 'services', 'infra']
  .flatMap((parent) => readdirSync(parent).map((name) => join(parent, name)))
  .filter((folder) => existsSync(join(folder, 'package.json')) && existsSync(join(folder, 'src')));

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
    sourcemap: true,
    write: false,
  });
  writeOutput(join(workspace, 'dist'), outputFiles, { keep: PUBLIC_DIR });
}
