import { mix } from './hash.js';

/** The languages of the table, in its order. */
export const DETECTED_LANGUAGES = (
  'am ar az be bg bn ca cs da de el en es et eu fa fi fr gu he hi hr hu hy is it ja ka kn ko ' +
  'ku lo lt lv ml mr ms nl no or pa pl pt ro ru sk sl sq sr sv ta te th fil tr uk ur vi yo zh'
).split(' ');

/** How typical one piece of a word is of one language. */
export interface Evidence {
  piece: number;
  language: number;
  points: number;
}

const SPACE = 0x20;
const PIECE_BYTES = 4;
const PIECE_STEP = 3;

/** Evidence sorted by piece, as three columns in one buffer, which is used as it is read from disk. */
export class LanguageTable {
  private readonly pieces: Int32Array;
  private readonly languages: Uint8Array;
  private readonly points: Uint8Array;

  constructor(readonly buffer: ArrayBuffer) {
    const rows = buffer.byteLength / 6;
    this.pieces = new Int32Array(buffer, 0, rows);
    this.languages = new Uint8Array(buffer, rows * 4, rows);
    this.points = new Uint8Array(buffer, rows * 5, rows);
  }

  static of(evidence: Evidence[]): LanguageTable {
    const rows = evidence.toSorted((a, b) => a.piece - b.piece || a.language - b.language);
    const table = new LanguageTable(new ArrayBuffer(rows.length * 6));
    table.pieces.set(rows.map(({ piece }) => piece));
    table.languages.set(rows.map(({ language }) => language));
    table.points.set(rows.map(({ points }) => points));
    return table;
  }

  /** Each language's points for these pieces. */
  tally(pieces: Iterable<number>): number[] {
    const totals = DETECTED_LANGUAGES.map(() => 0);
    for (const piece of pieces) {
      for (let row = this.firstRow(piece); this.pieces[row] === piece; row++) {
        totals[this.languages[row]!]! += this.points[row]!;
      }
    }
    return totals;
  }

  /** Hashes are spread evenly, so a piece's value gives its row to within a few hundred. */
  private firstRow(piece: number): number {
    const rows = this.pieces.length;
    let row = Math.floor((piece / 2 ** 32 + 0.5) * rows);
    for (const step of [32, 1]) {
      while (row >= step && this.pieces[row - step]! >= piece) row -= step;
      while (row + step <= rows && this.pieces[row + step - 1]! < piece) row += step;
    }
    return row;
  }
}

/** The table knows words by overlapping runs of four UTF-8 bytes, with a space before the first and after the last. */
export function piecesOf(words: string): Set<number> {
  const bytes = Buffer.from(` ${words} `);
  const pieces = new Set<number>();
  for (let start = 1, end = 1; end < bytes.length; end++) {
    if (bytes[end] !== SPACE) continue;
    if (end === start) break;
    let at = start;
    for (; at + PIECE_BYTES < end; at += PIECE_STEP) {
      pieces.add(pieceOf(bytes, at === start ? at - 1 : at, at + PIECE_BYTES));
    }
    pieces.add(pieceOf(bytes, at === start ? at - 1 : end - PIECE_BYTES, end + 1));
    start = end + 1;
  }
  return pieces;
}

export function pieceOf(bytes: ArrayLike<number>, start: number, end: number): number {
  let hash = 0x811c9dc5;
  for (let at = start; at < end; at++) hash = mix(hash, bytes[at]!);
  return hash;
}
