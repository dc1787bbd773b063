import type { ComponentChildren, JSX } from 'preact';
import { Icon, type IconName } from './icon.js';

interface Props {
  warning?: boolean;
  icon?: IconName;
  children: ComponentChildren;
}

export function Notice({ warning, icon = 'info', children }: Props): JSX.Element {
  return (
    <div class={warning ? 'notice warning' : 'notice'} role={warning ? 'alert' : undefined}>
      <Icon name={warning ? 'warning' : icon} />
      <div>{children}</div>
    </div>
  );
}
