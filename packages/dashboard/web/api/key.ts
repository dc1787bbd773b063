import { withStorage } from '../model/storage.js';

const STORED_AS = 'undertone-api-key';

let key = withStorage((storage) => storage.getItem(STORED_AS));

/** Sends `refused` whenever the API asks for a key, or for another one. */
export const keyEvents = new EventTarget();

export function hasKey(): boolean {
  return key !== null;
}

export function keyHeader(given = key): Record<string, string> {
  return given === null ? {} : { Authorization: `Bearer ${given}` };
}

export function rememberKey(given: string): void {
  key = given;
  withStorage((storage) => storage.setItem(STORED_AS, given));
}

export function forgetKey(): void {
  key = null;
  withStorage((storage) => storage.removeItem(STORED_AS));
}
