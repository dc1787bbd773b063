import { describeError } from '@undertone/core';
import { SaxesParser } from 'saxes';
import { ImportError, rowTooLarge, TOO_DEEP } from '../errors.js';
import { MAX_NESTING, MAX_ROW_CHARACTERS } from '../limits.js';
import type { Text } from './decode.js';

export interface XmlElement {
  /** Without its namespace prefix. */
  name: string;
  attributes: Record<string, string>;
  children: XmlElement[];
  text: string;
}

/** Each element of one name as a small tree, without ever holding the document. */
export async function* elementsOf(xml: Text, wanted: string): AsyncGenerator<XmlElement[]> {
  const parser = new SaxesParser();
  const open: XmlElement[] = [];
  let found: XmlElement[] = [];
  let depth = 0;
  let held = 0;

  function addText(text: string): void {
    if (open.length > 0) open.at(-1)!.text += text;
  }
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.on('opentag', ({ name: prefixed, attributes }) => {
    if (++depth > MAX_NESTING) throw new ImportError('too-large', `The workbook ${TOO_DEEP}.`);
    const name = prefixed.slice(prefixed.indexOf(':') + 1);
    if (open.length === 0 && name !== wanted) return;
    const element = { name, attributes, children: [], text: '' };
    open.at(-1)?.children.push(element);
    open.push(element);
  });
  parser.on('closetag', () => {
    depth--;
    const element = open.pop();
    if (open.length > 0) return;
    held = 0;
    if (element) found.push(element);
  });
  parser.on('error', (error) => {
    throw new ImportError('damaged', `The workbook is damaged (${describeError(error).slice(0, 100)}).`);
  });

  for await (const chunk of xml) {
    held += chunk.length;
    if (held > MAX_ROW_CHARACTERS) throw rowTooLarge('A row of the workbook');
    parser.write(chunk);
    yield found;
    found = [];
  }
  parser.close();
}
