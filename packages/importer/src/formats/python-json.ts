import type { Text } from '../input/decode.js';

// Matches a string, which may continue in the next piece, or Python's NaN and Infinity.
const STRING_OR_NAN = /"[^"\\]*(?:\\[^][^"\\]*)*"?|NaN|-?Infinity/g;

/** Replaces `NaN` and `Infinity`, which are not JSON, with `null`. */
export function withoutNaN(json: string): string {
  return /NaN|Infinity/.test(json)
    ? json.replace(STRING_OR_NAN, (token) => (token[0] === '"' ? token : 'null'))
    : json;
}

/** `withoutNaN` for a document that comes in pieces. */
export async function* withoutNaNs(text: Text): AsyncGenerator<string> {
  let inString = false;
  let held = '';
  for await (const chunk of text) {
    const whole: string = held + chunk;
    // A word or an escape may be cut in two.
    held = /(?:\\{0,64}[a-z-]{0,9})$/i.exec(whole.slice(-73))![0];
    const piece = whole.slice(0, whole.length - held.length);
    yield inString ? withoutNaN(`"${piece}`).slice(1) : withoutNaN(piece);
    inString = endsInString(piece, inString);
  }
  yield held;
}

function endsInString(piece: string, startsInString: boolean): boolean {
  let inString = startsInString;
  for (let at = piece.indexOf('"'); at >= 0; at = piece.indexOf('"', at + 1)) {
    let backslashes = 0;
    while (piece[at - backslashes - 1] === '\\') backslashes++;
    if (backslashes % 2 === 0) inString = !inString;
  }
  return inString;
}
