import type { RefObject } from 'preact';
import { useState } from 'preact/hooks';
import type { Bar } from '../model/bars.js';
import type { Span } from '../model/view.js';

interface Cursor {
  /** The bar pointed at. */
  bar?: Bar;
  /** The bars dragged over, or else the one pointed at. */
  selected?: Span;
  handlers: {
    [Name in 'Down' | 'Move' | 'Up' | 'Leave' | 'Cancel' as `onPointer${Name}`]: (
      event: PointerEvent,
    ) => void;
  } & { onKeyDown: (event: KeyboardEvent) => void; onBlur: () => void };
}

/** Points at and selects bars, by mouse, touch or keys. It stores times, since the bars shift. */
export function useCursor(
  bars: Bar[],
  area: RefObject<HTMLElement | null>,
  onZoom: (span: Span) => void,
): Cursor {
  const [{ at, anchor }, setCursor] = useState<{ at?: number; anchor?: number }>({});
  const indexAt = (time: number): number =>
    Math.max(
      0,
      bars.findLastIndex(({ from }) => from <= time),
    );
  const between = (a: number, b: number): Span => ({
    from: bars[indexAt(Math.min(a, b))]!.from,
    to: bars[indexAt(Math.max(a, b))]!.to,
  });
  const clear = (): void => setCursor({});

  function timeAt({ clientX }: PointerEvent): number {
    const { left, width } = area.current!.getBoundingClientRect();
    return bars[0]!.from + ((clientX - left) / width) * (bars.at(-1)!.to - bars[0]!.from);
  }

  function zoom(span: Span): void {
    clear();
    onZoom(span);
  }

  function onKeyDown(event: KeyboardEvent): void {
    const index = at === undefined ? bars.length : indexAt(at);
    const target = { ArrowLeft: index - 1, ArrowRight: index + 1, Home: 0, End: bars.length }[event.key];
    if (target !== undefined) {
      event.preventDefault();
      const { from } = bars[Math.min(Math.max(target, 0), bars.length - 1)]!;
      setCursor({ at: from, anchor: event.shiftKey ? (anchor ?? at) : undefined });
    }
    if (event.key === 'Enter' && at !== undefined) zoom(between(anchor ?? at, at));
    if (event.key === 'Escape') clear();
  }

  return {
    bar: at === undefined ? undefined : bars[indexAt(at)],
    selected: at === undefined ? undefined : between(anchor ?? at, at),
    handlers: {
      onPointerDown(event) {
        if (event.button !== 0) return;
        (event.currentTarget as Element).setPointerCapture(event.pointerId);
        setCursor({ at: timeAt(event), anchor: timeAt(event) });
      },
      onPointerMove: (event) => setCursor((cursor) => ({ ...cursor, at: timeAt(event) })),
      onPointerUp(event) {
        const time = timeAt(event);
        if (anchor !== undefined && indexAt(anchor) !== indexAt(time)) zoom(between(anchor, time));
        else setCursor({ at: time });
      },
      // Lifting a finger counts as leaving, but the tapped bar should stay readable.
      onPointerLeave: ({ pointerType }) => pointerType !== 'touch' && clear(),
      onPointerCancel: clear,
      onBlur: clear,
      onKeyDown,
    },
  };
}
