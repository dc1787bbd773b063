import type { ColumnRole, Topic } from '@undertone/contract';
import type { JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type { Import, ImportOptions } from '../hooks/use-imports.js';
import { fieldsOf } from './dialog.js';

interface Props {
  item: Import;
  topics: Topic[];
  onChange: (options: ImportOptions) => void;
}

const LABELS: Record<ColumnRole, string> = {
  text: 'Text',
  title: 'Title',
  date: 'Date',
  author: 'Author',
  id: 'Id',
  rating: 'Rating',
  likes: 'Likes',
  url: 'Link',
  language: 'Language',
  topic: 'Topic',
};
const NAMES_AN_OPTION = /\b(dayFirst|timezone|encoding)\b/;

/** The API's messages name its query parameters; here they are fields. */
export function inTermsOfForm(message: string): string {
  return message
    .replace(/\bset (\w+)Column=none/g, (_, role: ColumnRole) => `set “${LABELS[role]}” to None`)
    .replace(/\b(?:with |give )?([a-z]+)Column\b(?: its name or number)?/g, (whole, role: ColumnRole) => {
      const field = `“${LABELS[role]}”`;
      return whole.startsWith('give')
        ? `pick it under ${field}`
        : whole.startsWith('with')
          ? `under ${field}`
          : field;
    })
    .replace(/(S|s)et dayFirst=\w+( or dayFirst=false)?/g, '$1ay below what 03/04/2025 means')
    .replace(/\b(encoding|timezone)=/g, '')
    .replace('set retweets=keep', 'tick “Keep retweets”');
}

export function ImportOptionsForm({ item, topics, onChange }: Props): JSX.Element {
  const { options, report, availableColumns, error = '' } = item;
  const more = useRef<HTMLDetailsElement>(null);
  const needsOption = NAMES_AN_OPTION.test(error) || !!report?.existing;
  useEffect(() => {
    if (needsOption) more.current!.open = true;
  }, [needsOption]);

  const given = (name: keyof ImportOptions): { name: string; value: string } => ({
    name,
    value: options[name] ?? '',
  });
  return (
    <form
      class="stack"
      onSubmit={(event) => event.preventDefault()}
      onChange={(event) => onChange(fieldsOf(event.currentTarget))}
    >
      {availableColumns.length > 0 && (
        <fieldset class="column-pickers">
          <legend class="unseen">Columns</legend>
          {(Object.keys(LABELS) as ColumnRole[]).map((role) => (
            <label key={role} class="field">
              {LABELS[role]}
              <select aria-label={`${LABELS[role]} column`} {...given(`${role}Column`)}>
                <option value="">
                  {options[`${role}Column`] || !report ? 'Automatic' : (report.columns[role] ?? '—')}
                </option>
                <optgroup label="Choose">
                  {availableColumns.map((name) => (
                    <option key={name} value={name}>
                      {name}
                    </option>
                  ))}
                  {role !== 'text' && <option value="none">None</option>}
                </optgroup>
              </select>
            </label>
          ))}
        </fieldset>
      )}
      <details ref={more}>
        <summary>More options</summary>
        <div class="pair">
          <label class="field">
            Add every post to a topic
            <select {...given('topic')}>
              <option value="">Only where its terms match</option>
              {topics.map(({ name }) => (
                <option key={name} value={name}>
                  {name}
                </option>
              ))}
            </select>
          </label>
          <label class="field">
            03/04/2025 means
            <select {...given('dayFirst')}>
              <option value="">Guessed</option>
              <option value="true">3 April</option>
              <option value="false">March 4</option>
            </select>
          </label>
          <TextOption label="Time zone of its dates" placeholder="UTC" {...given('timezone')} />
          <TextOption label="Encoding" placeholder="Detected" {...given('encoding')} />
          <TextOption label="Source name" placeholder="From the file" {...given('source')} />
          <div>
            <label class="tick">
              <input type="checkbox" name="retweets" value="keep" checked={!!options.retweets} /> Keep
              retweets
            </label>
            <label class="tick">
              <input type="checkbox" name="replace" value="true" checked={!!options.replace} /> Replace an
              earlier import
            </label>
          </div>
        </div>
      </details>
    </form>
  );
}

function TextOption({
  label,
  value,
  ...input
}: Record<'label' | 'name' | 'value' | 'placeholder', string>): JSX.Element {
  return (
    <label class="field">
      {label}
      <input defaultValue={value} {...input} />
    </label>
  );
}
