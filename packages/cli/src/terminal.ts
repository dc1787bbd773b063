import { styleText } from 'node:util';
import { printable } from '@undertone/core';

export type Colour = 'blue' | 'yellow' | 'red' | 'green' | 'magenta' | 'dim';

/** Makes any text safe to print, and colours it where a person is watching. */
export function paint(colour: Colour, text: string): string {
  return process.stdout.isTTY && process.stdout.hasColors()
    ? styleText(colour, printable(text))
    : printable(text);
}

export function count(amount: number, noun: string): string {
  return `${amount.toLocaleString('en')} ${noun}${amount === 1 ? '' : 's'}`;
}
