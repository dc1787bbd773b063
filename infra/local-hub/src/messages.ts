import rhea, { type Message } from 'rhea';

const BATCH_FORMAT = 0x80013700;
const MESSAGE_ANNOTATIONS = 0x72;
const PARTITION_KEY = 'x-opt-partition-key';

interface SectionReader {
  position: number;
  read(): unknown;
}
// rhea has this class, but leaves it out of its type declarations.
const { Reader } = rhea.types as unknown as { Reader: new (bytes: Buffer) => SectionReader };

/** The encoded messages in a transfer, which holds either one or a batch of them. */
export function unpack(
  transfer: Message | Buffer,
  format?: number,
): { messages: Buffer[]; partitionKey: unknown } {
  const envelope = (Buffer.isBuffer(transfer) ? rhea.message.decode(transfer) : transfer) as Message;
  const partitionKey: unknown = envelope.message_annotations?.[PARTITION_KEY];
  const messages =
    format === BATCH_FORMAT
      ? [(envelope.body as { content: Buffer | Buffer[] }).content].flat()
      : [rhea.message.encode(envelope)];
  return { messages: messages.map(withoutAnnotations), partitionKey };
}

/** Drops the leading sections (header and annotations), which are the hub's to write. The rest stays as sent. */
function withoutAnnotations(message: Buffer): Buffer {
  const reader = new Reader(message);
  while (message[reader.position + 1] === 0x53 && message[reader.position + 2]! <= MESSAGE_ANNOTATIONS)
    reader.read();
  return message.subarray(reader.position);
}

const symbol = (name: string): Buffer => Buffer.from([0xa3, name.length, ...Buffer.from(name)]);
const SEQUENCE_KEY = symbol('x-opt-sequence-number');
const TIME_KEY = symbol('x-opt-enqueued-time');
const OFFSET_KEY = symbol('x-opt-offset');

/**
 * A stored message with its place in the partition put before it; the offset is the sequence number as text.
 * Written byte by byte (AMQP 1.0, part 1.6), since this is done for every event.
 */
export function annotate(message: Buffer, sequenceNumber: number, enqueuedAt: Date): Buffer {
  const offset = String(sequenceNumber);
  const entries = SEQUENCE_KEY.length + 9 + TIME_KEY.length + 9 + OFFSET_KEY.length + 2 + offset.length;
  const bytes = Buffer.allocUnsafe(6 + entries + message.length);
  bytes.set([0x00, 0x53, MESSAGE_ANNOTATIONS, 0xc1, entries + 1, 6]);
  let at = 6 + SEQUENCE_KEY.copy(bytes, 6);
  at = bytes.writeBigInt64BE(BigInt(sequenceNumber), bytes.writeUInt8(0x81, at));
  at += TIME_KEY.copy(bytes, at);
  at = bytes.writeBigInt64BE(BigInt(enqueuedAt.getTime()), bytes.writeUInt8(0x83, at));
  at += OFFSET_KEY.copy(bytes, at);
  at = bytes.writeUInt8(offset.length, bytes.writeUInt8(0xa1, at));
  message.copy(bytes, at + bytes.write(offset, at, 'latin1'));
  return bytes;
}
