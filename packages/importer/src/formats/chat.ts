import type { Text } from '../input/decode.js';
import { LINE_END, linesOf } from '../input/lines.js';
import { MAX_ROW_CHARACTERS } from '../limits.js';
import type { Draft, FileContext, Rows } from '../types.js';
import { refuseColumnOptions } from './plain-text.js';

// "14/03/2024, 09:30 - Mara: Hello" from Android, and "[14/03/2024, 09:30:00] Mara: Hello" from an iPhone.
const TIME = /\d{1,4}[./-]\d\d?[./-]\d{2,4},? \d\d?[:.]\d\d(?:[:.]\d\d)?(?:\s?[ap]\.?\s?m\.?)?/.source;
const MESSAGE = new RegExp(`^\u200e?(?:\\[(${TIME})\\]|(${TIME}) -) (?:([^:]{1,100}): )?(.*)`, 'is');
// WhatsApp marks its own notices with a left-to-right mark or angle brackets.
const NOTICE = /^(\u200e|<[^<>]+>$)/;

/** Whether the file is a chat as WhatsApp exports one. */
export function isChat(head: string): boolean {
  const lines = head.split(LINE_END, 50);
  return MESSAGE.test(lines[0]!) && lines.some((line) => MESSAGE.exec(line)?.[3]);
}

export async function* readChat(text: Text, context: FileContext): Rows {
  refuseColumnOptions(context.options, 'a WhatsApp chat');
  context.format = 'whatsapp';
  context.columns = { text: 'message', date: 'time', author: 'sender' };
  const isDated = context.options.dateColumn !== 'none';
  let row = 0;
  // The last message is held back, since the next line may continue it.
  let last: Draft | undefined;
  for await (const lines of linesOf(text)) {
    const ended: Draft[] = [];
    for (const line of lines) {
      row++;
      const [start, bracketed, date = bracketed, author, words = ''] = MESSAGE.exec(line) ?? [];
      if (start !== undefined) {
        if (last) ended.push({ ...last, text: last.text.trim() });
        last = {
          row,
          author,
          date: isDated ? date : undefined,
          text: author && !NOTICE.test(words) ? words : '',
        };
      } else if (last && last.text.length < MAX_ROW_CHARACTERS) last.text += `\n${line}`;
    }
    yield ended;
  }
  if (last) yield [{ ...last, text: last.text.trim() }];
}
