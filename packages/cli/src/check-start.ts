// For `doctor`: what `undertone up` needs of this machine.
import { constants, existsSync } from 'node:fs';
import { access, stat } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { describeError, type Settings, UserError } from '@undertone/core';
import { choosePorts } from './local/ports.js';
import { requireOwnPostgres } from './local/postgres-home.js';

const ANSWER_MS = 3000;

export async function checkPorts(settings: Settings): Promise<string> {
  // With DATABASE_URL set, the hub's port is not checked, since a hub started by hand may be using it.
  const { PORT } = await choosePorts(settings, settings.hub.local && settings.databaseUrl === undefined);
  return `${PORT} is free`;
}

export async function isUndertoneAt({ host, port }: Settings['api']): Promise<boolean> {
  const name = ['0.0.0.0', '::'].includes(host) ? '127.0.0.1' : host;
  const url = `http://${name.includes(':') ? `[${name}]` : name}:${port}/healthz`;
  const body = await fetch(url, { signal: AbortSignal.timeout(ANSWER_MS), redirect: 'error' })
    .then((response) => response.text())
    .catch(() => '');
  return body === '{"status":"ok"}';
}

export async function checkDataDir({ dataDir }: Settings): Promise<string> {
  let folder = resolve(dataDir);
  while (!existsSync(folder)) folder = dirname(folder);
  try {
    if (!(await stat(folder)).isDirectory()) throw new Error(`${folder} is a file`);
    await access(folder, constants.W_OK);
  } catch (error) {
    throw new UserError(`Cannot write to DATA_DIR (${describeError(error)}); set it to another folder`);
  }
  await requireOwnPostgres(dataDir);
  return `${resolve(dataDir)} can be written to`;
}
