import { startServers } from './servers.js';

export default async function setup(): Promise<() => Promise<void>> {
  const servers = await startServers();
  return () => servers.stop();
}
