import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { mkdir, realpath, rm } from 'node:fs/promises';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describeError, type Running, UserError } from '@undertone/core';

/** Creates DATA_DIR and locks out a second Undertone. The lock is a socket, so it ends with this process. */
export async function claimDataDir(given: string): Promise<Running & { path: string }> {
  await mkdir(given, { recursive: true }).catch((error) => {
    throw new UserError(`Cannot create DATA_DIR (${describeError(error)})`);
  });
  const path = await realpath(given);
  const address = lockAddress(path);
  if (await isDataDirInUse(path))
    throw new UserError(`Undertone already runs on ${path}; stop it, or set DATA_DIR to another folder`);
  if (process.platform !== 'win32') await rm(address, { force: true });

  const server = createServer((socket) => socket.destroy()).listen(address);
  await once(server, 'listening');
  return { path, stop: async () => void (await once(server.close(), 'close')) };
}

export async function isDataDirInUse(given: string): Promise<boolean> {
  const probe = connect(lockAddress(await realpath(given)));
  const taken = await once(probe, 'connect').then(
    () => true,
    () => false,
  );
  probe.destroy();
  return taken;
}

function lockAddress(path: string): string {
  const name = `undertone-${createHash('sha256').update(path).digest('hex').slice(0, 16)}`;
  return process.platform === 'win32' ? `\\\\?\\pipe\\${name}` : join(tmpdir(), `${name}.sock`);
}
