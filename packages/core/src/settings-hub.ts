import { registerSecret, UserError } from './errors.js';
import type { ProxySettings } from './proxy.js';
import type { Environment } from './settings-schema.js';

export interface HubSettings {
  name: string;
  consumerGroup: string;
  /** A connection string, or a namespace's host to sign in to with Entra ID. */
  access: { connectionString: string } | { namespace: string };
  /** True when nothing was set, so that `access` leads to the local hub. */
  local: boolean;
  transport: Environment['EVENTHUB_TRANSPORT'];
  /** Only WebSockets can pass a proxy. */
  proxy: ProxySettings;
}

const AMQP_PORT = 5672;

export function hubSettings(env: Environment, proxy: ProxySettings): HubSettings {
  const access = hubAccess(env);
  const entityPath = partOf(env.EVENTHUB_CONNECTION_STRING ?? '', 'EntityPath');
  // The SDK would refuse this mismatch too, but its message would contain the key.
  if (entityPath && env.EVENTHUB_NAME && entityPath !== env.EVENTHUB_NAME) {
    throw new UserError('EVENTHUB_NAME differs from the EntityPath in EVENTHUB_CONNECTION_STRING; drop one');
  }
  return {
    name: entityPath ?? env.EVENTHUB_NAME ?? 'posts',
    consumerGroup: env.EVENTHUB_CONSUMER_GROUP,
    access: access ?? { connectionString: localHubConnectionString(env.HUB_HOST, env.HUB_PORT || AMQP_PORT) },
    local: access === undefined,
    transport: access === undefined ? 'amqp' : env.EVENTHUB_TRANSPORT,
    proxy,
  };
}

export function localHubConnectionString(host: string, port: number): string {
  return `Endpoint=sb://${host}:${port};SharedAccessKeyName=local;SharedAccessKey=none;UseDevelopmentEmulator=true`;
}

function hubAccess(env: Environment): HubSettings['access'] | undefined {
  const { EVENTHUB_CONNECTION_STRING: connectionString, EVENTHUB_NAMESPACE: name } = env;
  const { EVENTHUB_SAS_KEY_NAME: keyName, EVENTHUB_SAS_KEY: key } = env;

  if (connectionString !== undefined) {
    const has = (part: string): boolean => partOf(connectionString, part) !== undefined;
    registerSecret(partOf(connectionString, 'SharedAccessKey'));
    if (
      has('Endpoint') &&
      (has('SharedAccessSignature') || (has('SharedAccessKeyName') && has('SharedAccessKey')))
    ) {
      return { connectionString };
    }
    throw new UserError(
      'EVENTHUB_CONNECTION_STRING must have the parts Endpoint, SharedAccessKeyName and SharedAccessKey',
    );
  }
  if (name === undefined) {
    if (keyName ?? key)
      throw new UserError('EVENTHUB_SAS_KEY_NAME and EVENTHUB_SAS_KEY need EVENTHUB_NAMESPACE');
    return undefined;
  }
  const host = name.replace(/^\w+:\/\/|\/+$/g, '');
  const namespace = /[.:]/.test(host) ? host : `${host}.servicebus.windows.net`;
  if (keyName === undefined && key === undefined) return { namespace };
  if (keyName === undefined || key === undefined) {
    throw new UserError('Set both EVENTHUB_SAS_KEY_NAME and EVENTHUB_SAS_KEY, or neither to use Entra ID');
  }
  return {
    connectionString: `Endpoint=sb://${namespace}/;SharedAccessKeyName=${keyName};SharedAccessKey=${key}`,
  };
}

function partOf(connectionString: string, part: string): string | undefined {
  return new RegExp(`(?:^|;)\\s*${part}\\s*=([^;]+)`).exec(connectionString)?.[1]?.trim();
}
