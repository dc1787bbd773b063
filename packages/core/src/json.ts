import { parse } from 'lossless-json';

const MAY_HOLD_BIG_INTEGER = /[:,[]\s*-?\d{16}/;

/** `JSON.parse`, except that an integer too big for a number comes back as a string of all its digits. */
export function parseJson(text: string): unknown {
  if (!MAY_HOLD_BIG_INTEGER.test(text)) return JSON.parse(text);
  return parse(text, null, {
    parseNumber: (digits) =>
      /^-?\d+$/.test(digits) && !Number.isSafeInteger(Number(digits)) ? digits : Number(digits),
    onDuplicateKey: ({ newValue }) => newValue,
  });
}
