import type { ImportReport, Topic } from '@undertone/contract';
import type { JSX } from 'preact';
import { ErrorText } from '../components/error-text.js';
import { type Import, type Imports, isPreviewedInPart } from '../hooks/use-imports.js';
import { counted, percent, whole } from '../model/format.js';
import { type ChangeView, spanOfSources, type View } from '../model/view.js';
import { ImportOptionsForm, inTermsOfForm } from './import-options.js';
import { ImportPreview } from './import-preview.js';

interface Props {
  item: Import;
  imports: Imports;
  topics: Topic[];
  onShow: ChangeView;
}

export function isReady({ stage, report }: Import): boolean {
  return stage === 'previewed' && !!report?.accepted;
}

export function ImportItem({ item, imports, topics, onShow }: Props): JSX.Element {
  const { file, options, stage, sent, stop, report, error } = item;
  const isOpen = stage === 'previewing' || stage === 'previewed';
  const isRunning = stage === 'importing' || (stage === 'previewing' && !report);
  return (
    <li class="stack">
      <div class="heading">
        <strong dir="auto">{file.name}</strong>
        {stage === 'importing' && <button onClick={() => stop.abort()}>Stop</button>}
        {isOpen && <button onClick={() => imports.remove(item)}>Cancel</button>}
        {error && <button onClick={() => imports.preview(file, options)}>Try again</button>}
        {isOpen && !!report?.accepted && (
          <button class="primary" disabled={!isReady(item)} onClick={() => imports.start(item)}>
            Import this file
          </button>
        )}
        {stage === 'imported' && !!report?.accepted && (
          <button class="primary" onClick={() => onShow(viewOf(report))}>
            Show these posts
          </button>
        )}
      </div>
      {isRunning && (
        <div>
          <progress aria-label={`Sending ${file.name}`} value={sent < 1 ? sent : undefined} />
          <p class="note">{sent < 1 ? `${percent(sent)} sent` : 'Sent. Reading the posts…'}</p>
        </div>
      )}
      <ErrorText error={error && inTermsOfForm(error)} />
      <div role="status">{report && !isRunning && <Outcome item={item} report={report} />}</div>
      {isOpen && (report ?? error ?? Object.keys(options).length > 0) && (
        <ImportOptionsForm
          item={item}
          topics={topics}
          onChange={(changed) => imports.preview(file, changed)}
        />
      )}
      {isOpen && report?.preview && <ImportPreview posts={report.preview} busy={stage === 'previewing'} />}
    </li>
  );
}

function Outcome({ item: { file, stage }, report }: { item: Import; report: ImportReport }): JSX.Element {
  const isPart = stage !== 'imported' && isPreviewedInPart(file);
  const problems = report.problems.slice(0, 5).map(({ row, message }) => `Row ${row}: ${message}`);
  const warnings = report.warnings.map(inTermsOfForm);
  const failure = report.accepted === 0 ? warnings.pop() : undefined;
  return (
    <>
      {failure ? <ErrorText error={failure} /> : <p>{summaryOf(report, stage === 'imported', isPart)}</p>}
      {[...warnings, ...problems].map((line) => (
        <p key={line} class="note">
          {line}
        </p>
      ))}
    </>
  );
}

function summaryOf(report: ImportReport, isImported: boolean, isPart: boolean): string {
  const { rows, accepted, merged, existing, skipped } = report;
  const left = [
    skipped.retweets > 0 && counted(skipped.retweets, 'retweet'),
    skipped.empty > 0 && `${whole(skipped.empty)} empty`,
    skipped.invalid > 0 && `${whole(skipped.invalid)} invalid`,
  ].filter(Boolean);
  const sentences = [
    isImported
      ? `Accepted ${whole(accepted)} of ${counted(rows, 'row')}.`
      : `${counted(accepted - merged, 'post')} in ${isPart ? 'the first ' : ''}${counted(rows, 'row')}.`,
    left.length > 0 && `${isImported ? 'Skipped' : 'Skips'} ${left.join(', ')}.`,
    merged > 0 && `${counted(merged, 'row')} ${merged === 1 ? 'repeats' : 'repeat'} an earlier one.`,
    existing > 0 && `${counted(existing, 'post')} ${existing === 1 ? 'was' : 'were'} already there.`,
    !isImported && 'Nothing is stored yet.',
  ];
  return sentences.filter(Boolean).join(' ');
}

function viewOf({ sources, from, to, undated }: ImportReport): Partial<View> {
  // Posts with no date keep the time of their first import, which a later report does not know.
  const zoom = from && to && undated === 0 ? spanOfSources([{ from, to }]) : null;
  return {
    topic: '',
    source: sources.length === 1 ? sources[0]! : '',
    range: 'all',
    zoom,
    q: '',
    sentiment: '',
  };
}
