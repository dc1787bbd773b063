import { hash } from 'node:crypto';
import { copyOf } from '../copy.js';
import { quoted } from '../errors.js';
import type { Draft, FileContext, Network } from '../types.js';
import { networkIdOf } from './network-posts.js';
import { timeOfId } from './x-post.js';

const SCIENTIFIC = /^\d(?:[.,]\d+e\+?|e\+)\d+$/i;
// A spreadsheet keeps 15 digits. About one real id in a few hundred ends in zeros too.
const ZERO_TAIL = /^\d{15}(0{1,25})$/;
const STATUS_URL =
  /^https?:\/\/(?:www\.|mobile\.)?(?:twitter|x)\.com\/(\w+)(?:\/web)?\/status(?:es)?\/(\d{1,19})\b/i;
const MOST_REMEMBERED = 100_000;
const QUARTER_HOUR_MS = 900_000;
const HOUR_MS = 3_600_000;
const DAY_MS = 86_400_000;

export function digest(length: number, ...parts: (string | number | undefined)[]): string {
  return hash('sha256', parts.join('\0')).slice(0, length);
}

export interface PostId {
  id: string;
  network?: Network;
  url?: string;
}

export function looksRounded(id: string): boolean {
  return SCIENTIFIC.test(id) || ZERO_TAIL.test(id.replaceAll(',', ''));
}

/** Decides which of a file's ids can be trusted, and which of those are a network's. */
export class Ids {
  private longIds = 0;
  private zeroTailed = 0;
  private zeros = 0;
  private readonly textByZeroTail = new Map<string, string>();
  private readonly revisions = new Map<string, string>();
  private matchTheirDates: boolean | undefined;
  private warned = false;

  constructor(private readonly context: FileContext) {}

  observe({ id }: Draft): void {
    if (id === undefined || id.length < 16) return;
    this.longIds++;
    const zeros = ZERO_TAIL.exec(id)?.[1]?.length ?? 0;
    this.zeros += zeros;
    if (zeros > 0) this.zeroTailed++;
  }

  /** The row's id, or undefined if it has none that tells it from other posts. */
  of(draft: Draft, time: number | undefined): PostId | undefined {
    if (draft.exported) return draft.id ? { id: draft.id } : undefined;
    if (draft.network) return { id: draft.id!, network: draft.network };

    const { id } = draft;
    const linked = idInLink(draft, id);
    if (linked !== undefined) return { id: linked, network: 'x' };
    if (id === undefined) return undefined;
    const ofNetwork = networkIdOf(id);
    if (ofNetwork) return ofNetwork;
    if (this.isRounded(id, draft)) {
      this.warnOfRounding(draft);
      return undefined;
    }

    if (draft.fromX) return { id, network: /^\d{8,19}$/.test(id) ? 'x' : undefined };
    const made = this.matchTheirDates === false ? undefined : timeOfId(id);
    if (made === undefined) return { id };
    this.matchTheirDates ??= time !== undefined && Math.abs(made - time) < 2 * DAY_MS;
    return { id, network: this.matchTheirDates ? 'x' : undefined };
  }

  /** True for a version of an edited post when the file has already given a later one. */
  isSuperseded(id: string, revision: string | undefined): boolean {
    if (revision === undefined && this.revisions.size === 0) return false;
    const version = (revision ?? id).padStart(20, '0');
    if (version < (this.revisions.get(id) ?? '')) return true;
    if (version.length === 20 && revision && this.revisions.size < MOST_REMEMBERED)
      this.revisions.set(copyOf(id), copyOf(version));
    return false;
  }

  private isRounded(id: string, { text }: Draft): boolean {
    if (SCIENTIFIC.test(id)) return true;
    if (!ZERO_TAIL.test(id)) return false;
    if (this.zeroTailed > this.longIds / 2 && this.zeros >= 3) return true;

    // If the other ids are intact, this one probably is too. But it may never merge two different texts.
    const own = digest(12, text);
    const earlier = this.textByZeroTail.get(id);
    if (earlier !== undefined) return earlier !== own;
    if (this.textByZeroTail.size >= MOST_REMEMBERED) return true;
    this.textByZeroTail.set(copyOf(id), own);
    return false;
  }

  private warnOfRounding({ id = '', row }: Draft): void {
    if (this.warned) return;
    this.warned = true;
    this.context.warnings.add(
      `A spreadsheet has rounded ids, such as ${quoted(id)} (row ${row}). ` +
        'Those posts are told apart by author, time and text instead.',
    );
  }
}

/**
 * The id in a link to a post on X that was made at the row's time, on some zone's clock. A link to what the
 * row replies to is no such link.
 */
export function idMadeAt({ url = '' }: Draft, time: number | undefined): PostId | undefined {
  const id = STATUS_URL.exec(url)?.[2];
  const gap = Math.abs((timeOfId(id) ?? NaN) - (time ?? NaN));
  const offZone = Math.abs(gap - Math.round(gap / QUARTER_HOUR_MS) * QUARTER_HOUR_MS);
  return gap <= 15 * HOUR_MS && offZone < 61_000 ? { id: id!, network: 'x' } : undefined;
}

/** The id in a link to a post on X, if the link is to this very post and not to one it talks about. */
function idInLink({ url, author }: Draft, id: string | undefined): string | undefined {
  const [, username, linked] = STATUS_URL.exec(url ?? '') ?? [];
  if (linked === undefined) return undefined;
  if (id === undefined)
    return username!.toLowerCase() === author?.replace('@', '').toLowerCase() ? linked : undefined;
  if (id === linked) return id;
  const error = Math.abs(Number(id.replace(',', '.')) / Number(linked) - 1);
  const rounded = SCIENTIFIC.test(id) ? error < 0.01 : id.endsWith('0') && error < 1e-14;
  return rounded ? linked : undefined;
}
