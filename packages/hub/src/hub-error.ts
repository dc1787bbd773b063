import {
  describeError,
  diskExhaustedMessage,
  errorCode,
  type HubSettings,
  isDiskFullError,
} from '@undertone/core';

const REMEDIES: Record<string, string> = {
  UnauthorizedError: 'Check the key, and that its policy or role allows both Send and Listen',
  MessagingEntityNotFoundError: 'Check EVENTHUB_NAME and EVENTHUB_CONSUMER_GROUP',
  ServiceCommunicationError: 'Check the namespace, EVENTHUB_NAME and EVENTHUB_CONSUMER_GROUP',
  ServerBusyError: 'Add throughput units to the namespace',
};

/** The hub did not do what was asked. The message names cause and remedy, and holds no key. */
export class HubError extends Error {
  readonly code: string | undefined;

  constructor(error: unknown, { local }: HubSettings) {
    const code = errorCode(error instanceof AggregateError ? error.errors.at(-1) : error);
    const remedy = remedyFor(code ?? '', local);
    const cause = describeError(error);
    // The local hub keeps its events in Postgres, and is not to blame for that disk.
    const diskFull =
      /The disk that holds .*/.exec(cause)?.[0] ?? (isDiskFullError(error) && diskExhaustedMessage());
    super(diskFull || `The hub is not available (${cause}). ${remedy}`);
    this.code = code;
  }
}

function remedyFor(code: string, local: boolean): string {
  if (!local) return REMEDIES[code] ?? 'Check the EVENTHUB_ settings and that port 5671 is open';
  if (['MessagingEntityNotFoundError', 'ServiceCommunicationError'].includes(code))
    return 'Give every service the same EVENTHUB_NAME';
  return 'Check that the hub service is running, and Postgres, which keeps its events';
}
