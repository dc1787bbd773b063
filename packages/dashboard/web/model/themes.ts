import type { Theme } from '@undertone/contract';
import { isolated, listed } from './format.js';
import type { View } from './view.js';

const FEWEST_POSTS = 5;

/** Whether a theme's share moved enough to be worth a mark: by half, by 3 points and on more than a few posts. */
export function trendOf({ total, share, previousShare }: Theme): 'new' | 'up' | 'down' | null {
  if (previousShare === null || total < FEWEST_POSTS || Math.abs(share - previousShare) < 0.03) return null;
  if (previousShare === 0) return 'new';
  if (share >= 1.5 * previousShare) return 'up';
  return previousShare >= 1.5 * share ? 'down' : null;
}

/** The theme's words, without those that its label already shows. */
export function otherWords({ label, words }: Theme): string {
  const shown = [label.toLowerCase(), ...label.toLowerCase().split(' ')];
  return words
    .filter((word) => !shown.includes(word.toLowerCase()))
    .slice(0, 4)
    .join(', ');
}

export function quoted(labels: string[]): string {
  return listed(labels.slice(0, 3).map((label) => `“${isolated(label)}”`));
}

/** The search that the themes are listed for: picking one of them must not replace the list. */
export function searchAround({ q, theme, within }: View): string {
  return theme ? within : q;
}

export function pickTheme(view: View, label: string, q: string, sentiment: View['sentiment']): Partial<View> {
  return { q, sentiment, theme: label, within: searchAround(view) };
}

export function dropTheme(view: View): Partial<View> {
  return { q: view.within, sentiment: '' };
}
