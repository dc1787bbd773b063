import { readSettings, UserError } from '@undertone/core';
import { isUnderCompose } from '../compose-advice.js';
import { readOwnServers } from '../local/own-servers.js';

/** The address holds the password, so it is printed when asked for and never logged. */
export async function databaseUrl(): Promise<void> {
  if (isUnderCompose())
    throw new UserError(
      "Compose's Postgres has no port on the host. Run: docker compose exec postgres psql -U undertone",
    );
  const { DATABASE_URL } = await readOwnServers(readSettings(process.env).dataDir);
  if (DATABASE_URL === undefined)
    throw new UserError('`undertone up` is not running a Postgres of its own in this DATA_DIR');
  console.log(DATABASE_URL);
}
