import type { Items, Topic } from '@undertone/contract';
import type { JSX } from 'preact';
import { useCallback, useEffect, useState } from 'preact/hooks';
import { get } from '../api/client.js';
import { loadOverview } from '../api/overview.js';
import { ExportDialog } from '../dialogs/export-dialog.js';
import { ImportDialog } from '../dialogs/import-dialog.js';
import { TopicsDialog } from '../dialogs/topics-dialog.js';
import { usePolled } from '../hooks/use-polled.js';
import { useStatus } from '../hooks/use-status.js';
import { useView } from '../hooks/use-view.js';
import { MINUTE, SECOND } from '../model/format.js';
import { searchOf } from '../model/view.js';
import { Alerts } from './alerts.js';
import { Drivers, loadDrivers } from './drivers.js';
import { Feed } from './feed.js';
import { Footer } from './footer.js';
import { type DialogName, Header } from './header.js';
import { MoodCard } from './mood-card.js';
import { Notices } from './notices.js';
import { Pipeline } from './pipeline.js';

export function Dashboard(): JSX.Element {
  const [view, change] = useView();
  const [dialog, setDialog] = useState<DialogName | null>(null);
  const [revision, setRevision] = useState(0);
  const refresh = useCallback(() => setRevision((count) => count + 1), []);
  const [recount, setRecount] = useState(0);
  const countAgain = useCallback(() => setRecount((count) => count + 1), []);
  const openImport = useCallback(() => setDialog('import'), []);
  const close = (): void => setDialog(null);

  const question = searchOf({ ...view, q: '', sentiment: '', sort: '' });
  const status = useStatus(revision + recount, countAgain);
  const topics = usePolled((signal) => get<Items<Topic>>('topics', {}, signal), {
    revision: revision + recount,
    everyMs: () => MINUTE,
  });
  const overview = usePolled((signal) => loadOverview(view, signal), {
    question,
    revision: revision + recount,
    everyMs: ({ step, summary }) => (step.ms <= MINUTE || summary.total < 1000 ? 3 : 10) * SECOND,
  });
  const drivers = usePolled((signal) => loadDrivers(view, signal), {
    question,
    revision: revision + recount,
    everyMs: ({ terms: { sample } }) => (sample.negative + sample.positive < 200 ? 5 : 15) * SECOND,
  });

  const alerts = overview.data?.alerts ?? [];
  const firing = alerts.some(({ state }) => state === 'firing');
  useEffect(() => {
    document.title = [firing && 'Alert', view.topic, 'Undertone'].filter(Boolean).join(' · ');
  }, [firing, view.topic]);

  const topicList = topics.data?.items ?? [];
  return (
    <>
      <Header
        view={view}
        change={change}
        topics={topicList}
        sources={overview.data?.sources ?? []}
        onOpen={setDialog}
      />
      <main>
        <Notices status={status} overview={overview} change={change} onChanged={refresh} />
        <div class="columns">
          <div class="answers">
            <MoodCard
              overview={overview}
              terms={drivers.stale ? undefined : drivers.data?.terms}
              pending={status.data?.pending ?? 0}
              change={change}
              onImport={openImport}
            />
            {alerts.length > 0 && <Alerts alerts={alerts} change={change} />}
            {!!overview.data?.summary.total && <Drivers drivers={drivers} view={view} change={change} />}
          </div>
          <Feed
            view={view}
            change={change}
            topics={topicList.map(({ name }) => name)}
            revision={revision}
            recount={recount}
            onEdited={countAgain}
          />
        </div>
        <Pipeline status={status} onChanged={refresh} />
      </main>
      <Footer />
      {dialog === 'topics' && <TopicsDialog topics={topicList} onChanged={refresh} onClose={close} />}
      {dialog === 'export' && <ExportDialog view={view} onClose={close} />}
      <ImportDialog
        open={dialog === 'import'}
        topics={topicList}
        change={change}
        onOpen={openImport}
        onChanged={refresh}
        onClose={close}
      />
    </>
  );
}
