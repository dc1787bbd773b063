import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { Icon } from './icon.js';

export function SearchBox({ q, onSearch }: { q: string; onSearch: (q: string) => void }): JSX.Element {
  const [typed, setTyped] = useState(q);
  const sent = useRef(q);
  useEffect(() => {
    // When this box's own search comes back as `q`, it must not undo what was typed since.
    if (q !== sent.current) setTyped((sent.current = q));
  }, [q]);
  useEffect(() => {
    if (typed === sent.current) return;
    const timer = setTimeout(() => onSearch((sent.current = typed)), 300);
    return () => clearTimeout(timer);
  }, [typed]);

  return (
    <span class="search">
      <Icon name="search" />
      <input
        type="search"
        aria-label="Search posts"
        placeholder="Search posts"
        title={'Words, "phrases", this OR that, and -excluded words'}
        dir="auto"
        value={typed}
        onInput={(event) => setTyped(event.currentTarget.value)}
      />
    </span>
  );
}
