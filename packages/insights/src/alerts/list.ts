import { type Post, wordsOf } from '@undertone/core';
import { POST_ROW_COLUMNS, type PostRow, type Queryable, toPost } from '@undertone/store';
import { drivingTerms } from '../terms/driving-terms.js';
import { type Period, windowsAt } from './counts.js';
import { TALLIES } from './records.js';
import { type Resolution, shareOf, type Tally } from './rule.js';

export interface AlertWindow extends Tally {
  from: string;
  to: string;
  share: number;
}

export interface Alert {
  id: string;
  topic: string;
  state: 'firing' | 'resolved';
  firedAt: string;
  resolvedAt: string | null;
  resolution: Resolution | null;
  recent: AlertWindow;
  baseline: AlertWindow;
  terms: string[];
  posts: Post[];
}

export interface AlertQuery {
  id?: string;
  topic?: string;
  from?: Date | string;
  to?: Date | string;
  limit: number;
}

interface AlertRow {
  id: string;
  topic: string;
  fired_at: Date;
  resolved_at: Date | null;
  resolution: Resolution | null;
  recent: Tally;
  baseline: Tally;
  topic_terms: string[] | null;
}

const TERMS_SHOWN = 5;
const POSTS_SHOWN = 3;

/** Newest first. `from` and `to` choose the alerts that were firing at some time between them. */
export async function listAlerts(
  db: Queryable,
  { id, topic, from, to, limit }: AlertQuery,
): Promise<Alert[]> {
  const { rows } = await db.query<AlertRow>(
    `select id, topic, fired_at, resolved_at, resolution, ${TALLIES}, t.terms as topic_terms
     from alerts left join topics t on t.name = topic
     where ($1::uuid is null or id = $1) and ($2::text is null or topic = $2)
       and ($3::timestamptz is null or resolved_at is null or resolved_at >= $3)
       and ($4::timestamptz is null or fired_at < $4)
     order by fired_at desc, topic limit $5`,
    [id, topic, from, to, limit],
  );
  const alerts: Alert[] = [];
  for (const row of rows) {
    const { recent, baseline } = windowsAt(row.fired_at);
    alerts.push({
      id: row.id,
      topic: row.topic,
      state: row.resolved_at ? 'resolved' : 'firing',
      firedAt: row.fired_at.toISOString(),
      resolvedAt: row.resolved_at?.toISOString() ?? null,
      resolution: row.resolution,
      recent: toWindow(recent, row.recent),
      baseline: toWindow(baseline, row.baseline),
      ...(await explain(db, row, recent.from)),
    });
  }
  return alerts;
}

function toWindow({ from, to }: Period, tally: Tally): AlertWindow {
  return { from: from.toISOString(), to: to.toISOString(), ...tally, share: shareOf(tally) };
}

/** What the recent negative posts say that earlier posts did not, from those that are still stored. */
async function explain(db: Queryable, alert: AlertRow, since: Date): Promise<Pick<Alert, 'terms' | 'posts'>> {
  const { rows } = await db.query<PostRow>(
    `select ${POST_ROW_COLUMNS} from alert_posts join posts using (created_at, ref)
     where alert_id = $1 order by score, created_at desc, ref`,
    [alert.id],
  );
  const complaints = rows.filter((row) => row.created_at >= since && row.sentiment === 'negative');
  const earlier = rows.filter((row) => row.created_at < since);
  const terms = drivingTerms(
    { negative: complaints.map((row) => row.text), positive: earlier.map((row) => row.text) },
    { ignore: [alert.topic, ...(alert.topic_terms ?? [])], limit: TERMS_SHOWN },
  )
    .filter(({ sentiment }) => sentiment === 'negative')
    .map(({ term }) => term);
  return { terms, posts: examplesOf(terms, complaints).map(toPost) };
}

/** For each leading term the most negative post that holds it, and then the most negative of the rest. */
function examplesOf(terms: string[], complaints: PostRow[]): PostRow[] {
  const spaced = (text: string): string => ` ${wordsOf(text).join(' ')} `;
  const examples = new Set<PostRow>();
  for (const term of terms.slice(0, POSTS_SHOWN).map(spaced)) {
    const example = complaints.find((row) => !examples.has(row) && spaced(row.text).includes(term));
    if (example) examples.add(example);
  }
  return [...new Set([...examples, ...complaints])].slice(0, POSTS_SHOWN);
}
