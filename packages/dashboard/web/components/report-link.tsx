import type { JSX } from 'preact';
import { urlOf } from '../api/client.js';
import { saveWithKey } from '../api/files.js';
import { hasKey } from '../api/key.js';
import { useAction } from '../hooks/use-action.js';
import { dayOf } from '../model/days.js';
import { timeZone } from '../model/format.js';
import { filtersOf, type View } from '../model/view.js';
import { ErrorText } from './error-text.js';
import { Icon } from './icon.js';

/** A plain link cannot carry the key, so with one the report is downloaded. */
export function ReportLink({ view }: { view: View }): JSX.Element {
  const { run, error } = useAction();
  const url = urlOf('report', { ...filtersOf(view), timezone: timeZone() });
  if (!hasKey()) {
    return (
      <a class="report" href={url} target="_blank" rel="noopener">
        Open as a report
        <Icon name="link" />
      </a>
    );
  }
  return (
    <>
      <button
        class="link report"
        onClick={() => run(() => saveWithKey(url, `undertone-${dayOf(Date.now())}.html`, 0))}
      >
        Download as a report
      </button>
      <ErrorText error={error} />
    </>
  );
}
