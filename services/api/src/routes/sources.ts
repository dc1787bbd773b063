import {
  followInputSchema,
  followSchema,
  sourceListSchema,
  sourceParamsSchema,
  sourceSwitchInputSchema,
  type SourceSwitch,
  sourceSwitchSchema,
} from '@undertone/contract';
import {
  SAMPLE_SOURCE,
  sleep,
  SOURCE_NAMES,
  type SourceName,
  SOURCES,
  termProblem,
  unquoteTerm,
} from '@undertone/core';
import {
  closeSampleWeek,
  dropDefaultTopic,
  dropSampleTopics,
  enabledSources,
  isSourceAlive,
  listSources,
  listTopics,
  purgePosts,
  saveTopic,
  switchSources,
} from '@undertone/store';
import { z } from 'zod';
import type { ApiContext, App } from '../context.js';
import { Problem } from '../http/problem.js';

const tags = ['Sources'];
const STOP_MS = 5000;
// A link is refused as a term: it would find nothing, and a secret link would be sent to public searches.
const NOT_A_NAME =
  "That is a link. Follow the product's name, then add the link to that topic's feeds or apps";

export function sourceRoutes(app: App, context: ApiContext): void {
  const { db, queries } = context;

  app.get(
    '/v1/sources',
    {
      schema: {
        operationId: 'listSources',
        tags,
        summary: 'List the sources of the stored posts, largest first, and those that can be switched on',
        response: { 200: sourceListSchema },
      },
    },
    async () => {
      const [items, enabled] = await Promise.all([listSources(queries), enabledSources(db)]);
      return { items, available: SOURCE_NAMES.map((name) => describeSource(name, enabled.includes(name))) };
    },
  );

  app.put(
    '/v1/sources/:name',
    {
      schema: {
        operationId: 'switchSource',
        tags,
        summary: 'Switch a source on or off, with no restart',
        params: sourceParamsSchema,
        body: sourceSwitchInputSchema,
        response: { 200: sourceSwitchSchema },
      },
    },
    async ({ params, body: { enabled } }) => {
      const name = SOURCE_NAMES.find((known) => known === params.name);
      if (!name) throw new Problem(404, `There is no such source; use one of ${SOURCE_NAMES.join(', ')}`);
      await switchSources(db, [name], enabled);
      return describeSource(name, enabled);
    },
  );

  app.post(
    '/v1/follow',
    {
      schema: {
        operationId: 'followNames',
        tags,
        summary: 'Follow names: make their topics, end the samples, and switch on the keyless sources',
        body: followInputSchema,
        response: { 200: followSchema },
      },
    },
    async ({ body: { names } }) => {
      if (names.some((name) => /^https?:\/\//i.test(name))) throw new Problem(400, NOT_A_NAME);
      const problem = names.map(termProblem).find(Boolean);
      if (problem) throw new Problem(400, problem);
      const known = await listTopics(db);
      const topics = [];
      for (const name of names.map(unquoteTerm)) {
        const found = known.find((topic) => topic.name.toLowerCase() === name.toLowerCase());
        const topic = found ?? { name, terms: [name], exclude: [], languages: [] };
        const terms = topic.terms.length > 0 ? topic.terms : [name];
        // Saving a default or sample topic makes it the user's, so that it outlasts the samples.
        topics.push(await saveTopic(db, { ...topic, terms }, { retag: !found?.terms.length }));
      }
      await endSamples(context);
      const keyless = SOURCE_NAMES.filter((name) => SOURCES[name].keyless);
      await switchSources(db, keyless, true);
      return { topics, sources: await enabledSources(db) };
    },
  );

  app.delete(
    '/v1/samples',
    {
      schema: {
        operationId: 'deleteSamples',
        tags,
        summary: 'Stop the sample data, and delete its posts and topics',
        response: { 200: z.object({ deleted: z.int() }) },
      },
    },
    async () => ({ deleted: await endSamples(context) }),
  );
}

function describeSource(name: SourceName, enabled: boolean): SourceSwitch {
  const { label, description, keyless = false, sample = false } = SOURCES[name];
  return { name, label, description, enabled, keyless, sample };
}

/** Returns the number of posts deleted. */
async function endSamples({ db, settings, lookAtHub }: ApiContext): Promise<number> {
  await closeSampleWeek(db);
  await switchSources(db, [SAMPLE_SOURCE], false);
  await dropSampleTopics(db);
  if (settings.defaultTopic !== undefined) await dropDefaultTopic(db, settings.defaultTopic);
  // Waits for the sample source to stop, since a sample sent after the purge would stay.
  const deadline = performance.now() + STOP_MS;
  while (performance.now() < deadline && (await isSourceAlive(db, SAMPLE_SOURCE))) await sleep(50);
  const { state, problem } = await lookAtHub();
  return purgePosts(db, { source: SAMPLE_SOURCE }, problem ? undefined : state);
}
