import { type HubEvent, type Settings, sleep } from '@undertone/core';
import { type CurrentTopics, topicReader } from '@undertone/store';
import type { StoredCursor } from '../../cursors.js';
import { joinNotes, running, type SourceContext, TOPICS_MS } from '../../source.js';
import { type Change, changeOf, type Frame } from './frames.js';
import { connectJetstream, type Jetstream } from './jetstream.js';
import { forgetOldPosts, relevantEvents } from './relevance.js';

export interface BlueskyCursor {
  /** When the first connection was made: the place to resume from until an event has been handled. */
  startedUs?: number;
  /** The latest event time up to which the hub has everything. */
  handledUs?: number | undefined;
}

export interface BlueskyTimings {
  batchMs: number;
  silenceMs: number;
  reconnectMs: number;
}

interface Parts extends SourceContext {
  settings: Settings;
  timings: BlueskyTimings;
  stored: StoredCursor<BlueskyCursor>;
}

// Event times are only roughly in order, and differ a little between servers.
const REWIND_US = 5_000_000;
// The network is never quiet for this long, so a replay that starts this late has missed events.
const GAP_US = 5 * 60_000_000;
const MOST_WAITING = 2000;
const FORGET_MS = 3_600_000;

/** Reads Jetstream and hands what matters to the hub, in batches. */
export class Follower {
  private readonly readTopics: () => Promise<CurrentTopics>;
  private current!: CurrentTopics;
  private waiting: Change[] = [];
  private receivedUs: number | undefined;
  private choresAt = 0;
  private forgetAt = 0;
  private gap: string | undefined;
  private silence: string | undefined;

  constructor(
    private readonly parts: Parts,
    private readonly cursor: BlueskyCursor,
  ) {
    this.readTopics = topicReader(parts.db);
    this.receivedUs = cursor.handledUs;
  }

  async refreshTopics(): Promise<boolean> {
    this.current = await this.readTopics();
    return this.current.topics.length > 0;
  }

  /** Follows one connection to its end. Returns what went wrong, if anything did. */
  async followConnection(): Promise<string | undefined> {
    const { settings, signal, stored, explain } = this.parts;
    const resumeUs = this.cursor.handledUs ?? this.cursor.startedUs;
    let first = true;
    const onFrame = (frame: Frame): void => {
      if (first) this.noteGap(resumeUs, frame.time_us);
      first = false;
      this.receive(frame);
      if (this.waiting.length >= MOST_WAITING) stream.pause();
    };
    const stream = connectJetstream(
      settings,
      resumeUs && Math.max(resumeUs - REWIND_US, 1),
      onFrame,
      explain,
    );
    const close = (): void => stream.close();
    signal.addEventListener('abort', close);
    try {
      await stream.settled;
      if (stream.ending() === undefined && this.cursor.startedUs === undefined) {
        this.cursor.startedUs = Date.now() * 1000;
        await stored.save(this.cursor);
      }
      const problem = await this.pump(stream);
      close();
      await this.deliver();
      await stored.save(this.cursor);
      return signal.aborted ? undefined : problem;
    } finally {
      signal.removeEventListener('abort', close);
      close();
    }
  }

  private async pump(stream: Jetstream): Promise<string | undefined> {
    const { signal, report, timings } = this.parts;
    while (!signal.aborted && stream.ending() === undefined) {
      report(running(joinNotes(this.silence, this.gap)));
      if (this.waiting.length < MOST_WAITING) await sleep(timings.batchMs, signal);
      stream.resume();
      if (stream.silentMs() > timings.silenceMs) {
        const seconds = timings.silenceMs / 1000;
        this.silence = stream.garbled()
          ? `Jetstream sent only unreadable frames for ${seconds} s. Set BLUESKY_URL to a server that sends the v1 format, uncompressed`
          : `Jetstream sent nothing for ${seconds} s. If it lasts, set BLUESKY_URL to another server`;
        return this.silence;
      }
      await this.deliver();
      if (Date.now() >= this.choresAt && !(await this.doChores())) return undefined;
    }
    return stream.ending();
  }

  private receive(frame: Frame): void {
    this.silence = undefined;
    const change = changeOf(frame, this.current.match);
    if (change) this.waiting.push(change);
    // A cursor in the future would mean "live", and so skip whatever a restart missed.
    const timeUs = Math.min(frame.time_us, Date.now() * 1000);
    this.receivedUs = Math.max(this.receivedUs ?? 0, timeUs);
  }

  private async deliver(): Promise<void> {
    const { waiting, receivedUs } = this;
    this.waiting = [];
    for (const events of splitAfterRemovals(await relevantEvents(this.parts.db, waiting))) {
      await this.parts.publish(events);
    }
    this.cursor.handledUs = receivedUs;
  }

  /** Returns whether there still are topics. */
  private async doChores(): Promise<boolean> {
    this.choresAt = Date.now() + TOPICS_MS;
    await this.parts.stored.save(this.cursor);
    if (Date.now() >= this.forgetAt) {
      this.forgetAt = Date.now() + FORGET_MS;
      await forgetOldPosts(this.parts.db);
    }
    return this.refreshTopics();
  }

  private noteGap(resumeUs: number | undefined, firstUs: number): void {
    if (resumeUs === undefined || Math.min(firstUs, Date.now() * 1000) - resumeUs < GAP_US) return;
    const [from, to] = [resumeUs, firstUs].map((us) => new Date(us / 1000).toISOString());
    this.gap = `Posts and deletions from ${from} to ${to} were missed, because Jetstream replays no further back. Keep breaks under a day`;
  }
}

/**
 * An account's removal also deletes posts that the hub accepts together with it. So events that follow a
 * removal are published separately.
 */
function splitAfterRemovals(events: HubEvent[]): HubEvent[][] {
  const groups: HubEvent[][] = [[]];
  for (const event of events) {
    groups.at(-1)!.push(event);
    if (!('id' in event)) groups.push([]);
  }
  return groups;
}
