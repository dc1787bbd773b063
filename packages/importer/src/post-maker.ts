import {
  describeInvalid,
  eventTopicsSchema,
  nextVersion,
  normalizeLanguage,
  type PostEvent,
  postEvent,
  postInputSchema,
} from '@undertone/core';
import type { Dates } from './fields/dates.js';
import { digest, type Ids } from './fields/ids.js';
import { isRetweet } from './fields/retweets.js';
import { timeOfId, withoutEntities } from './fields/x-post.js';
import type { Draft, RowError, FileContext } from './types.js';

export type Outcome = PostEvent | RowError | 'retweets' | 'empty' | 'superseded';

/** Turns one file's drafts, in their order, into events. */
export class PostMaker {
  /** Counts rows with a text, so unlike a row's number it does not move with titles and blank rows. */
  private position = 0;
  private fileSource: string | undefined;
  private readonly startedAt = Date.now();

  constructor(
    private readonly dates: Dates,
    private readonly ids: Ids,
    private readonly context: FileContext,
  ) {}

  make(draft: Draft): Outcome {
    const { options } = this.context;
    const { row, exported } = draft;
    const words = draft.text.trim();
    if (words === '') return 'empty';
    this.position++;

    const written = draft.date === undefined ? undefined : this.dates.timeOf(draft, draft.date);
    if (typeof written === 'string') return { row, message: written };
    const known = this.ids.of(draft, written);
    this.fileSource ??= `import-${digest(8, known?.id, draft.author, written, words)}`;
    if (!exported && options.retweets !== 'keep' && isRetweet(draft, this.context)) return 'retweets';

    const { data: input, error } = postInputSchema.safeParse({
      text: draft.x || known?.isX ? withoutEntities(draft.text) : draft.text,
      id: known?.id,
      source: options.source ?? exported?.source,
      author: draft.author,
      rating: draft.rating,
      likes: draft.likes,
      url: draft.url ?? (known?.isX ? `https://x.com/i/status/${known.id}` : undefined),
    });
    if (error) return { row, message: describeInvalid(error) };
    if (known && this.ids.isSuperseded(known.id, draft.revision)) return 'superseded';

    const time = written ?? (known?.isX ? timeOfId(known.id) : undefined);
    const event = postEvent(input, {
      source: known?.isX ? 'x' : this.fileSource,
      id: known?.id ?? this.derivedId(draft.author, written, words),
      version: nextVersion(),
      createdAt: new Date(time ?? this.startedAt).toISOString(),
    });
    event.language = normalizeLanguage(draft.language?.slice(0, 35));
    event.bulk = true;
    if (time === undefined) event.undated = true;
    const topics =
      options.topic === undefined ? exported?.topics : [...(exported?.topics ?? []), options.topic];
    if (!topics?.length) return event;
    const checked = eventTopicsSchema.safeParse([...new Set(topics)]);
    if (checked.error) return { row, message: `topics ${checked.error.issues[0]?.message}` };
    return Object.assign(event, { topics: checked.data });
  }

  private derivedId(author: string | undefined, time: number | undefined, text: string): string {
    return author || time !== undefined ? digest(32, author, time, text) : digest(32, this.position, text);
  }
}
