import { existsSync, readFileSync } from 'node:fs';
import { parseEnv } from 'node:util';
import { SETTING_NAMES, UserError } from '@undertone/core';

// Node takes any # for the start of a comment, and would silently drop a hashtag or half a key.
const HASH_IN_VALUE = /^(?:[^#]*,\s*)?#\S|^[^#]*[^\s#]#/;

/** Adds the variables of an env file to the environment, where they are not set already. */
export function loadEnvFile(path = '.env'): void {
  if (!existsSync(path)) return;
  for (const [name, value] of Object.entries(parseEnvFile(readFileSync(path)))) process.env[name] ??= value;
}

export function parseEnvFile(bytes: Buffer): Record<string, string> {
  // PowerShell's > writes UTF-16. The decoder drops a byte-order mark.
  const encoding = bytes[0] === 0xff ? 'utf-16le' : bytes[0] === 0xfe ? 'utf-16be' : 'utf-8';
  const text = new TextDecoder(encoding).decode(bytes).replace(/\r\n?/g, '\n');
  for (const [, name = '', value = ''] of text.matchAll(
    /^\s*(?:export\s+)?(\w+)[ \t]*=[ \t]*([^"'`\s].*)/gm,
  )) {
    if (SETTING_NAMES.includes(name) && HASH_IN_VALUE.test(value)) {
      throw new UserError(
        `${name} in .env has a # outside quotes, which starts a comment; write ${name}='…'`,
      );
    }
  }
  return parseEnv(text) as Record<string, string>;
}
