import {
  describeError,
  diskExhaustedMessage,
  errorCode,
  type HubSettings,
  isDiskFullError,
} from '@undertone/core';
import { SignInError } from '@undertone/core/entra-id';

const REMEDIES: Record<string, string> = {
  UnauthorizedError: 'Check the key, and that its policy or role allows both Send and Listen',
  MessagingEntityNotFoundError: 'Check EVENTHUB_NAME and EVENTHUB_CONSUMER_GROUP',
  ServiceCommunicationError: 'Check the namespace, EVENTHUB_NAME and EVENTHUB_CONSUMER_GROUP',
  ServerBusyError: 'Add throughput units to the namespace',
};

const CONNECTION_REMEDIES: Record<HubSettings['transport'], string> = {
  amqp: 'Check the EVENTHUB_ settings and that port 5671 is open. If it is closed, set EVENTHUB_TRANSPORT=websockets to use port 443',
  websockets: 'Check the EVENTHUB_ settings, and that port 443 is open or HTTPS_PROXY is set',
};

/** The hub did not do what was asked. The message names cause and remedy, and holds no key. */
export class HubError extends Error {
  readonly code: string | undefined;

  constructor(error: unknown, settings: HubSettings) {
    const code = errorCode(error instanceof AggregateError ? error.errors.at(-1) : error);
    const remedy = remedyFor(code ?? '', settings);
    const cause = describeError(error);
    // The local hub keeps its events in Postgres, so a full disk there is not reported as a hub fault.
    const diskFull =
      /The disk that holds .*/.exec(cause)?.[0] ?? (isDiskFullError(error) && diskExhaustedMessage());
    const notAsked = error instanceof SignInError && cause;
    super(diskFull || notAsked || `The hub is not available (${cause}). ${remedy}`);
    this.code = code;
  }
}

function remedyFor(code: string, { local, transport }: HubSettings): string {
  if (!local) return REMEDIES[code] ?? CONNECTION_REMEDIES[transport];
  if (['MessagingEntityNotFoundError', 'ServiceCommunicationError'].includes(code))
    return 'Give every service the same EVENTHUB_NAME';
  return 'Check that the hub service is running, and Postgres, which keeps its events';
}
