// Trains the neural model, and writes it to weights/. Run again, it goes on from its last checkpoint.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { NEURAL_FOLDER } from '../../src/files.js';
import { prepare } from './prepare.js';

// npm runs scripts from the project's root, wherever it was called.
const [data, work] = process.argv.slice(2).map((path) => resolve(process.env.INIT_CWD ?? '', path));
if (data === undefined || work === undefined || !existsSync(data)) {
  console.error(
    'Usage: npm run train:neural -- DATA_FOLDER WORK_FOLDER\nCONTRIBUTING.md describes the files that the data folder must hold.',
  );
  process.exit(2);
}

const here = (file: string): string => fileURLToPath(new URL(file, import.meta.url));
const python = join(work, 'venv', 'bin', 'python');
const env = { ...process.env, HF_HUB_DISABLE_TELEMETRY: '1', PYTHONDONTWRITEBYTECODE: '1' };
const run = (command: string, ...args: string[]): void =>
  void execFileSync(command, args, { stdio: 'inherit', env });

prepare(data, work);
if (!existsSync(python)) run('python3', '-m', 'venv', join(work, 'venv'));
run(python, '-m', 'pip', 'install', '--quiet', '-r', here('requirements.txt'));
run(python, here('train.py'), work, NEURAL_FOLDER);
