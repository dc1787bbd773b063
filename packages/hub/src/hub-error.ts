import { describeError, errorCode, type HubSettings } from '@undertone/core';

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
    const remedy =
      REMEDIES[code ?? ''] ??
      (local
        ? 'Check that the hub service is running'
        : 'Check the EVENTHUB_ settings and that port 5671 is open');
    super(`The hub is not available (${describeError(error)}). ${remedy}`);
    this.code = code;
  }
}
