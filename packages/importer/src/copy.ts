/** A cell is a slice of the piece of file that it came in, and would keep all of that in memory. */
export function copyOf(cell: string): string {
  return Buffer.from(cell).toString();
}
