import type { Sentiment } from '@undertone/contract';
import type { JSX } from 'preact';

const PATHS = {
  positive: 'M8 4.5v7M4.5 8h7',
  negative: 'M4.5 8h7',
  neutral: 'M8 5.5a2.5 2.5 0 1 0 0 5 2.5 2.5 0 0 0 0-5',
  mixed: 'M8 3.5v5M5.5 6h5M5.5 11.5h5',
  unscored: 'M6 6.3a2 2 0 1 1 3 1.7c-.7.4-1 .7-1 1.3M8 11.8v.01',
  up: 'M8 13V3M4 7l4-4 4 4',
  down: 'M8 3v10M4 9l4 4 4-4',
  check: 'm3.5 8.5 3 3 6-7',
  clock: 'M8 2a6 6 0 1 0 0 12A6 6 0 0 0 8 2M8 5v3l2 1.5',
  warning: 'M8 2.2 1.8 13.3h12.4zM8 6.8v2.7M8 11.4v.01',
  info: 'M8 2a6 6 0 1 0 0 12A6 6 0 0 0 8 2M8 7.5V11M8 5.2v.01',
  close: 'm4 4 8 8M12 4l-8 8',
  chevron: 'm4.5 6.5 3.5 3.5 3.5-3.5',
  search: 'M7 2.5a4.5 4.5 0 1 0 0 9 4.5 4.5 0 0 0 0-9M10.5 10.5l3 3',
  topics: 'M6.5 2.5 5 13.5M11 2.5l-1.5 11M3 6h10.5M2.5 10H13',
  sources: 'M3 3a10 10 0 0 1 10 10M3 7.5A5.5 5.5 0 0 1 8.5 13M3.6 12.4v.01',
  import: 'M8 10V2.5M5 5.5l3-3 3 3M2.5 10v3.5h11V10',
  export: 'M8 2.5V10M5 7l3 3 3-3M2.5 10v3.5h11V10',
  star: 'm8 2 1.8 3.9 4.2.5-3.1 2.9.8 4.2L8 11.4l-3.7 2.1.8-4.2L2 6.4l4.2-.5z',
  heart: 'M8 13.3C4 10.6 2.2 8.6 2.2 6.2a3 3 0 0 1 5.8-1.1 3 3 0 0 1 5.8 1.1c0 2.4-1.8 4.4-5.8 7.1',
  calendar: 'M2.5 3.5h11v10h-11zM2.5 6.8h11M5.5 2v2.5M10.5 2v2.5',
  pencil: 'm3 13 .6-2.8L10.8 3 13 5.2l-7.2 7.2zM9.3 4.5l2.2 2.2',
  link: 'm5 11 6-6M6 5h5v5',
};

export type IconName = keyof typeof PATHS;

export function Icon({ name }: { name: IconName }): JSX.Element {
  return (
    <svg class="icon" viewBox="0 0 16 16" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}

/** Each sentiment has a shape as well as a colour, the same all over the page. */
export function Mark({ sentiment }: { sentiment: Sentiment }): JSX.Element {
  return (
    <span class={`mark ${sentiment}`}>
      <Icon name={sentiment} />
    </span>
  );
}

export function Brand(): JSX.Element {
  return (
    <h1 class="brand">
      <img src="icon.svg" alt="" width={26} height={26} />
      Undertone
    </h1>
  );
}
