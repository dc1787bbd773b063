const MOST_LIKES = 2 ** 31 - 1;
const LABEL = /^\p{L}+(?: \p{L}+)?\s?:?\s?(?=\d)/u;
const OUT_OF = /^(\d+(?:[.,]\d+)?)\s?(?:\/|out of|of|von|sur|de|su|van|из)\s?(5|10|100)(?!\d)/i;
const STARS = /^(\d(?:[.,]\d+)?)(?:\s?[\p{L}★⭐]+(?: rating)?)?$/u;
const WORDS = ['ONE', 'TWO', 'THREE', 'FOUR', 'FIVE'];
const MULTIPLES: Record<string, number> = { k: 1e3, m: 1e6 };

/** Reads `4`, `4,5`, `4 stars`, `4.0 out of 5`, `Overall: 8/10`, `★★★★☆` and Google's `FOUR`. */
export function parseRating(cell: string): number | undefined {
  if (cell === '') return undefined;
  // On Amazon's pages, a review's title is on the line below its stars.
  const line = cell.trimStart().slice(0, 41).split('\n', 1)[0]!;
  if (line.length > 40) return undefined;
  const value = plain(line).replace(LABEL, '');
  const [, points, scale = '5'] = OUT_OF.exec(value) ?? STARS.exec(value) ?? [];
  const drawn = /^(?:[★⭐☆]\uFE0F?)+$/u.test(value) ? value.match(/[★⭐]/g)?.length : undefined;
  const given = points === undefined ? (drawn ?? WORDS.indexOf(value) + 1) : Number(points.replace(',', '.'));
  const stars = (given * 5) / Number(scale);
  // 0 is what exports write for no rating.
  return given >= 1 && stars <= 5 ? Math.max(1, stars) : undefined;
}

/** Reads `1204`, `1,204`, `12.0`, `1.2K` and `12 people found this helpful`. A score below zero is no likes. */
export function parseLikes(cell: string): number | undefined {
  if (cell === '' || cell.length > 40) return undefined;
  const value = plain(cell)
    .replace(/^one(?= person)/i, '1')
    .replace(/ \p{L}{2}[\p{L} ]*\.?$/u, '');
  const digits = /^\d{1,3}([,.\s]\d{3})+$/.test(value) ? value.replace(/\D/g, '') : value;
  const [, number, multiple = ''] = /^(-?\d+(?:[.,]0+|[.,]\d+(?=\s?[km]))?)\s?([km])?$/i.exec(digits) ?? [];
  const likes = Math.round(Number(number?.replace(',', '.')) * (MULTIPLES[multiple.toLowerCase()] ?? 1));
  return likes <= MOST_LIKES ? Math.max(0, likes) : undefined;
}

/** Without full-width digits, or the exponent that a spreadsheet may write. */
function plain(cell: string): string {
  const value = cell.trim().normalize('NFKC');
  return /^[\d.]+e\+?\d+$/i.test(value) ? String(Number(value)) : value;
}
