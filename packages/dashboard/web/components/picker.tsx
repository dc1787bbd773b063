import type { JSX } from 'preact';
import { Icon } from './icon.js';

interface Props<T extends string> {
  label: string;
  /** What to call picking nothing. */
  any: string;
  values: T[];
  value: T | '';
  nameOf?: (value: T) => string;
  onPick: (value: T | '') => void;
}

export function Picker<T extends string>({
  label,
  any,
  values,
  value,
  nameOf = String,
  onPick,
}: Props<T>): JSX.Element {
  // A link may name a topic or source that is gone; the picker still has to say what is shown.
  const options = value === '' || values.includes(value) ? values : [...values, value];
  return (
    <span class="picker">
      <select aria-label={label} value={value} onChange={(event) => onPick(event.currentTarget.value as T)}>
        <option value="">{any}</option>
        {options.map((option) => (
          <option key={option} value={option}>
            {nameOf(option)}
          </option>
        ))}
      </select>
      <Icon name="chevron" />
    </span>
  );
}
