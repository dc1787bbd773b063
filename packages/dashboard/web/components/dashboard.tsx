import type { Access, Items, Topic } from '@undertone/contract';
import type { JSX } from 'preact';
import { useCallback, useEffect, useState } from 'preact/hooks';
import { loadChanges } from '../api/changes.js';
import { get } from '../api/client.js';
import { loadComparison } from '../api/comparison.js';
import { loadOverview } from '../api/overview.js';
import { loadReasons } from '../api/themes.js';
import { DatesDialog } from '../dialogs/dates-dialog.js';
import { ExportDialog } from '../dialogs/export-dialog.js';
import { ImportDialog } from '../dialogs/import-dialog.js';
import { SourcesDialog } from '../dialogs/sources-dialog.js';
import { TopicsDialog } from '../dialogs/topics-dialog.js';
import { usePolled } from '../hooks/use-polled.js';
import { ReadOnly } from '../hooks/use-read-only.js';
import { useStatus } from '../hooks/use-status.js';
import { useView } from '../hooks/use-view.js';
import { MINUTE, SECOND } from '../model/format.js';
import { isFirstVisit } from '../model/sources.js';
import { searchAround } from '../model/themes.js';
import { searchOf, type View } from '../model/view.js';
import { Changes } from './changes.js';
import { ComparisonCard } from './comparison.js';
import { Feed } from './feed.js';
import { Follow } from './follow.js';
import { Footer } from './footer.js';
import { type DialogName, Header } from './header.js';
import { MoodCard } from './mood-card.js';
import { Notices } from './notices.js';
import { Pipeline } from './pipeline.js';
import { Themes } from './themes.js';

export function Dashboard(): JSX.Element {
  const [view, change] = useView();
  const [dialog, setDialog] = useState<DialogName | null>(null);
  const [revision, setRevision] = useState(0);
  const refresh = useCallback(() => setRevision((count) => count + 1), []);
  const [recount, setRecount] = useState(0);
  const countAgain = useCallback(() => setRecount((count) => count + 1), []);
  const openImport = useCallback(() => setDialog('import'), []);
  const close = (): void => setDialog(null);

  const shown: View = { ...view, sentiment: '', sort: '' };
  const question = searchOf(shown);
  const status = useStatus(revision + recount, countAgain);
  const access = usePolled((signal) => get<Access>('access', {}, signal), { everyMs: () => 10 * MINUTE });
  const readOnly = access.data?.readOnly ?? false;
  const topics = usePolled((signal) => get<Items<Topic>>('topics', {}, signal), {
    revision: revision + recount,
    everyMs: () => MINUTE,
  });
  const overview = usePolled((signal) => loadOverview(view, signal), {
    question,
    revision: revision + recount,
    everyMs: ({ step, summary }) => (step.ms <= MINUTE || summary.total < 1000 ? 3 : 10) * SECOND,
  });
  // Changes take longer to find, so the figures do not wait for them.
  const found = usePolled((signal) => loadChanges(view, signal), {
    question,
    revision: revision + recount,
    everyMs: () => 5 * SECOND,
  });
  const reasons = usePolled((signal) => loadReasons(view, signal), {
    question: searchOf({ ...shown, q: searchAround(view), theme: '', within: '' }),
    revision: revision + recount,
    everyMs: ({ negative }) => ((negative[0]?.total ?? 0) < 50 ? 5 : 20) * SECOND,
  });
  const comparison = usePolled((signal) => loadComparison(view, signal), {
    question: searchOf({ ...shown, topic: '' }),
    revision: revision + recount,
    everyMs: ({ items }) => ((items[0]?.total ?? 0) < 1000 ? 6 : 20) * SECOND,
  });

  // The changes loaded for one view must not be drawn on the figures of another.
  const changes = (overview.data && found.stale === overview.stale && found.data) || [];
  const firing = changes.some(({ alert }) => alert?.state === 'firing');
  useEffect(() => {
    document.title = [firing && 'Alert', view.topic, 'Undertone'].filter(Boolean).join(' · ');
  }, [firing, view.topic]);

  const topicList = topics.data?.items ?? [];
  const topicNames = topicList.map(({ name }) => name);
  return (
    <ReadOnly.Provider value={readOnly}>
      <Header
        view={view}
        change={change}
        topics={topicList}
        sources={overview.data?.sources ?? []}
        onOpen={setDialog}
      />
      <main>
        {overview.data && isFirstVisit(overview.data) && !readOnly && (
          <Follow available={overview.data.available} change={change} onChanged={refresh} />
        )}
        <Notices status={status} overview={overview} change={change} onChanged={refresh} />
        <div class="columns">
          <div class="answers">
            <MoodCard
              overview={overview}
              changes={changes}
              changesError={found.error}
              reasons={reasons.stale ? undefined : reasons.data}
              status={status.data}
              topics={topicNames}
              change={change}
              onImport={openImport}
            />
            {changes.length > 0 && <Changes changes={changes} view={view} change={change} />}
            {!!overview.data?.summary.total && <Themes reasons={reasons} view={view} change={change} />}
          </div>
          <Feed
            view={view}
            change={change}
            topics={topicNames}
            total={overview.stale ? undefined : overview.data?.summary[view.sentiment || 'total']}
            revision={revision}
            recount={recount}
            onEdited={countAgain}
          />
        </div>
        <ComparisonCard comparison={comparison} view={view} change={change} />
        <Pipeline status={status} onChanged={refresh} />
      </main>
      <Footer />
      {dialog === 'topics' && <TopicsDialog topics={topicList} onChanged={refresh} onClose={close} />}
      {dialog === 'sources' && (
        <SourcesDialog status={status.data} revision={revision} onChanged={refresh} onClose={close} />
      )}
      {dialog === 'export' && <ExportDialog view={view} onClose={close} />}
      {dialog === 'dates' && <DatesDialog span={overview.data?.span} change={change} onClose={close} />}
      <ImportDialog
        open={dialog === 'import'}
        topics={topicList}
        change={change}
        onOpen={openImport}
        onChanged={refresh}
        onClose={close}
      />
    </ReadOnly.Provider>
  );
}
