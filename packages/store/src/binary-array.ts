// Arrays in Postgres's binary format, which spares escaping them here and parsing them there.
import pg from 'pg';

const { builtins } = pg.types;
const POSTGRES_EPOCH = Date.UTC(2000, 0, 1);
const HEADER_BYTES = 20;
const NULL_LENGTH = -1;

/** Writes a value at `at`, and returns where it ends. */
type Write = (bytes: Buffer, value: never, at: number) => number;

const TYPES = {
  boolean: [builtins.BOOL, (bytes, value: boolean, at) => bytes.writeUInt8(Number(value), at)],
  integer: [builtins.INT4, (bytes, value: number, at) => bytes.writeInt32BE(value, at)],
  bigint: [builtins.INT8, (bytes, value: number, at) => bytes.writeBigInt64BE(BigInt(value), at)],
  real: [builtins.FLOAT4, (bytes, value: number, at) => bytes.writeFloatBE(value, at)],
  float8: [builtins.FLOAT8, (bytes, value: number, at) => bytes.writeDoubleBE(value, at)],
  timestamptz: [
    builtins.TIMESTAMPTZ,
    (bytes, iso: string, at) => bytes.writeBigInt64BE(BigInt(Date.parse(iso) - POSTGRES_EPOCH) * 1000n, at),
  ],
  text: [builtins.TEXT, (bytes, value: string, at) => at + bytes.write(value, at)],
} satisfies Record<string, [oid: number, write: Write]>;

export function hasBinaryForm(type: string): type is keyof typeof TYPES {
  return type in TYPES;
}

export function binaryArray(type: keyof typeof TYPES, values: unknown[]): Buffer {
  const [oid, write] = TYPES[type];
  let size = HEADER_BYTES;
  for (const value of values)
    size += 4 + (typeof value === 'string' ? Math.max(Buffer.byteLength(value), 8) : 8);
  const bytes = Buffer.allocUnsafe(size);
  let at = 0;
  // One dimension, which may hold nulls and is counted from 1.
  for (const field of [1, 1, oid, values.length, 1]) at = bytes.writeInt32BE(field, at);
  for (const value of values) {
    const isNull = value === null || value === undefined;
    const end = isNull ? at + 4 : write(bytes, value as never, at + 4);
    bytes.writeInt32BE(isNull ? NULL_LENGTH : end - at - 4, at);
    at = end;
  }
  return bytes.subarray(0, at);
}
