import { createHash } from 'node:crypto';
import { describeError, type Log } from '@undertone/core';
import rhea, { type AmqpError, type Container, type EventContext, type Receiver, type Sender } from 'rhea';
import { type EventLog, PARTITIONS } from './event-log.js';
import { feed, Refusal } from './feed.js';
import { answer } from './management.js';
import { unpack } from './messages.js';

const MAX_MESSAGE_BYTES = 1_048_576;
const ADDRESS = /(?:^|\/)([^/]+?)(?:\/ConsumerGroups\/([^/]+))?(?:\/Partitions\/(\d+))?$/i;
const NOT_FOUND = { condition: 'amqp:not-found', description: 'The messaging entity could not be found' };
const STOLEN = {
  condition: 'amqp:link:stolen',
  description: 'Another receiver has taken over this partition',
};

interface Subscription {
  link: Sender;
  /** Consumer group and partition. */
  key: string;
  ownerLevel: number;
  closed: AbortController;
}

/** The AMQP side of the hub. It routes each link by its address. */
export function createBroker(hubName: string, events: EventLog, log: Log): Container {
  const subscriptions = new Set<Subscription>();
  let turn = 0;

  function route(address = ''): { group?: string; partition?: number } | undefined {
    const [, name, group, id] = ADDRESS.exec(address) ?? [];
    if (name !== hubName || (id !== undefined && !PARTITIONS.includes(Number(id)))) return undefined;
    return { group: group?.toLowerCase(), partition: id === undefined ? undefined : Number(id) };
  }

  function openIncoming(link: Receiver): void {
    const { address } = link.target;
    link.set_target({ address });
    if (!isControl(address) && !route(address)) link.close(NOT_FOUND);
  }

  function openOutgoing(link: Sender): void {
    const { address } = link.source;
    link.set_source({ address });
    if (isControl(address)) return;
    const { group, partition } = route(address) ?? {};
    if (group === undefined || partition === undefined) return link.close(NOT_FOUND);

    const key = `${group}/${partition}`;
    const ownerLevel = Number(link.properties?.['com.microsoft:epoch'] ?? -1);
    const rivals = [...subscriptions].filter((subscription) => subscription.key === key);
    if (rivals.some((rival) => rival.ownerLevel > ownerLevel)) return link.close(STOLEN);
    if (ownerLevel >= 0) for (const rival of rivals) unsubscribe(rival, STOLEN);

    const subscription = { link, key, ownerLevel, closed: new AbortController() };
    subscriptions.add(subscription);
    feed(link, events, partition, subscription.closed.signal).catch((error) =>
      unsubscribe(subscription, amqpError(error)),
    );
  }

  function unsubscribe(subscription: Subscription, error?: AmqpError): void {
    if (!subscriptions.delete(subscription)) return;
    subscription.closed.abort();
    if (error) subscription.link.close(error);
  }

  async function receive(context: EventContext & { format?: number }): Promise<void> {
    const { address } = context.receiver!.target;
    const request = context.message!;
    if (isControl(address)) {
      const reply = await answer(request, hubName, events);
      const back = (link: Sender): boolean => link.is_open() && link.source.address === address;
      return void context.connection.find_sender(back)?.send(reply);
    }
    const { messages, partitionKey } = unpack(request, context.format);
    if (messages.reduce((bytes, message) => bytes + message.length, 0) > MAX_MESSAGE_BYTES) {
      throw new Refusal('amqp:link:message-size-exceeded', `A batch may hold ${MAX_MESSAGE_BYTES} bytes`);
    }
    const spread =
      typeof partitionKey === 'string' ? createHash('sha1').update(partitionKey).digest()[0]! : turn++;
    await events.append({ partition: route(address)?.partition ?? spread % PARTITIONS.length, messages });
  }

  const broker = rhea.create_container({
    receiver_options: { autoaccept: false, max_message_size: MAX_MESSAGE_BYTES },
    // Readers track their own position, so deliveries need no acknowledgement.
    sender_options: { snd_settle_mode: 1 },
  });
  (broker.sasl_server_mechanisms as { enable_anonymous(): void }).enable_anonymous();
  broker.on('receiver_open', ({ receiver }: EventContext) => openIncoming(receiver!));
  broker.on('sender_open', ({ sender }: EventContext) => openOutgoing(sender!));
  broker.on('message', (context: EventContext) => {
    receive(context).then(
      () => context.delivery!.accept(),
      (error) => context.delivery!.reject(amqpError(error)),
    );
  });
  for (const ending of ['sender_close', 'session_close', 'connection_close', 'disconnected']) {
    broker.on(ending, ({ sender, session, connection }: EventContext) => {
      const gone = sender ?? session ?? connection;
      for (const subscription of subscriptions) {
        if ([subscription.link, subscription.link.session, subscription.link.connection].includes(gone))
          unsubscribe(subscription);
      }
    });
  }
  for (const fault of ['error', 'protocol_error'])
    broker.on(fault, (err) => log.debug({ err }, 'A client failed'));
  return broker;
}

function isControl(address: string | undefined): boolean {
  return address === '$cbs' || (address?.endsWith('$management') ?? false);
}

function amqpError(error: unknown): AmqpError {
  return error instanceof Refusal
    ? { condition: error.condition, description: error.description }
    : { condition: 'amqp:internal-error', description: describeError(error) };
}
