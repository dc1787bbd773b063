import {
  describeInvalid,
  eventTopicsSchema,
  nextVersion,
  normalizeLanguage,
  type PostEvent,
  postEvent,
  postInputSchema,
  startOf,
  storable,
} from '@undertone/core';
import { copyOf } from './copy.js';
import {
  isPlaceholder,
  withoutDoubleEncoding,
  withoutHtml,
  withoutPythonBytes,
  withoutReadMore,
  withoutStars,
} from './fields/clean-text.js';
import type { Dates } from './fields/dates.js';
import { digest, idMadeAt, type Ids, type PostId } from './fields/ids.js';
import { isRetweet } from './fields/retweets.js';
import { timeOfId, withoutEntities } from './fields/x-post.js';
import { KeyCounter } from './key-counter.js';
import type { Draft, FileContext, RowError } from './types.js';

export type Outcome = PostEvent | RowError | 'retweets' | 'empty' | 'superseded';

/**
 * Turns one file's drafts, in their order, into events. Hashed ids and the file's source are made from the
 * cells as they stand, so cleaning a text or joining its title never makes it another post.
 */
export class PostMaker {
  /** Counts rows with a text, so unlike a row's number it does not move with titles and blank rows. */
  private position = 0;
  private fileSource: string | undefined;
  private sameDay: KeyCounter | undefined;
  private readonly startedAt = Date.now();

  constructor(
    private readonly dates: Dates,
    private readonly ids: Ids,
    private readonly context: FileContext,
  ) {}

  make(draft: Draft): Outcome {
    const { options } = this.context;
    const { row, exported, title = '' } = draft;
    const body = draft.text.trim();
    // A boost on Mastodon has no words of its own.
    if (body === '' && title === '') return draft.network && draft.retweet ? 'retweets' : 'empty';
    if (body !== '') this.position++;

    const written = this.dates.timeOf(draft);
    if (typeof written === 'string') return { row, message: written };
    const given = this.ids.of(draft, written);
    const hashedTime = given && this.context.guessedDates ? undefined : written;
    this.fileSource ??= `import-${digest(8, given?.id, draft.hashedAuthor ?? draft.author, hashedTime, body || title)}`;
    if (!exported && options.retweets !== 'keep' && isRetweet(draft, this.context)) return 'retweets';

    const known = given?.network || exported ? given : (idMadeAt(draft, written) ?? given);
    const text = exported ? draft.text : this.textOf(draft, known);
    if (!/\S/.test(text)) return 'empty';
    const { data: input, error } = postInputSchema.safeParse({
      text,
      id: known?.id,
      source: options.source ?? exported?.source,
      author: exported ? draft.author : cleanAuthor(draft.author),
      url: draft.url ?? (known?.network === 'x' ? `https://x.com/i/status/${known.id}` : known?.url),
      rating: draft.rating,
      likes: draft.likes,
    });
    if (error) return { row, message: describeInvalid(error) };
    if (known && this.ids.isSuperseded(known.id, draft.revision)) return 'superseded';

    const time = written ?? (known?.network === 'x' ? timeOfId(known.id) : undefined);
    const event = postEvent(input, {
      source: known?.network ?? this.fileSource,
      id: known?.id ?? this.hashedId(draft, written, body || title),
      version: nextVersion(),
      createdAt: new Date(time ?? this.startedAt).toISOString(),
    });
    event.language = normalizeLanguage(draft.language?.slice(0, 35));
    event.bulk = true;
    if (time === undefined) event.undated = true;
    if (options.replace) event.replace = true;
    return this.withTopics(event, draft);
  }

  private textOf({ text, title, fromX, network }: Draft, known: PostId | undefined): string {
    const isX = fromX === true || known?.network === 'x';
    // A post in a network's own format is not cleaned further, so that it matches the live source's text.
    if (network) return isX ? withoutEntities(text) : text;
    // Social listening tools use the start of a post from X as its title, so that title is dropped.
    if (title === undefined || isX) return this.clean(text || (title ?? ''), isX);
    return joined(withoutStars(this.clean(title, false)), this.clean(text, false));
  }

  private clean(cell: string, isX: boolean): string {
    if (isPlaceholder(cell.trim())) return '';
    const mended = withoutDoubleEncoding(withoutPythonBytes(cell));
    if (isX) return withoutEntities(mended);
    return withoutReadMore(this.context.html ? withoutHtml(mended) : mended);
  }

  private hashedId(draft: Draft, time: number | undefined, text: string): string {
    const author = draft.hashedAuthor ?? draft.author;
    if (!author && time === undefined) return digest(32, this.position, text);
    const id = digest(32, author, time, text);
    // Many people write "Great" on one day. Only an author or a time of day shows two such rows to be one post.
    if (cleanAuthor(author) || !this.dates.isWholeDay(draft.date)) return id;
    const count = (this.sameDay ??= new KeyCounter()).add(id);
    return count === 1 ? id : digest(32, id, count);
  }

  private withTopics(event: PostEvent, { row, exported, topic }: Draft): PostEvent | RowError {
    const { options } = this.context;
    if (!exported?.topics.length && options.topic === undefined && topic === undefined) return event;
    const topics = [
      exported?.topics ?? [],
      options.topic ?? [],
      topic === undefined ? [] : topicNamed(topic),
    ];
    const { data, error } = eventTopicsSchema.safeParse([...new Set(topics.flat())]);
    return error
      ? { row, message: `topics ${error.issues[0]?.message}` }
      : Object.assign(event, { topics: data });
  }
}

/** A cell as a topic's name. Shops give their products longer names than a topic can have. */
export function topicNamed(cell: string): string {
  return copyOf(storable(startOf(cell.slice(0, 1000).replace(/\s+/g, ' '), 100).trim()));
}

function cleanAuthor(author = ''): string {
  return isPlaceholder(author) ? '' : withoutDoubleEncoding(author);
}

/** Shops and listening tools fill a missing title with the start of the text. */
function joined(title: string, body: string): string {
  const start = title.replace(/\s?(\.{3}|…)$/, '');
  if (body.trimStart().startsWith(start)) return body;
  return /\S/.test(body) ? `${title}\n\n${body.trim()}` : title;
}
