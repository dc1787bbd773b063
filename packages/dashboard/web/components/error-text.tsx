import type { JSX } from 'preact';
import { Icon } from './icon.js';

export function ErrorText({ error }: { error?: string }): JSX.Element | null {
  if (!error) return null;
  return (
    <p class="error" role="alert">
      <Icon name="warning" />
      <span>{error}</span>
    </p>
  );
}
