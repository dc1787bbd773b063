/** The content of a message, without any chat's markup. */
export interface Message {
  /** The same for every try, so that a receiver can drop a repeat. */
  key: string;
  lines: Line[];
  /** Left off from the end where the chat has no room for them. */
  quotes: Quote[];
  /** The number of posts that the quotes are drawn from, if the message should say how many it leaves out. */
  quotedFrom?: number;
  /** The dashboard, showing what the message is about. */
  link: string | undefined;
  /** Fields for programs, beside the text. */
  data: Record<string, unknown>;
}

/** A plain string is our own wording. Words that came from a user go in `text`, so that they are defused. */
export type Line = (string | { text: string; bold?: boolean })[];

export interface Quote {
  text: string;
  by?: string;
  url?: string | null;
}

export function dashboardLink(
  publicUrl: string | undefined,
  filters: Record<string, string | null | undefined>,
): string | undefined {
  if (publicUrl === undefined) return undefined;
  const url = new URL(`${publicUrl}/`);
  for (const [name, value] of Object.entries(filters)) if (value) url.searchParams.set(name, value);
  return url.href;
}
