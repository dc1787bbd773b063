import { type PostEvent, postEvent } from '@undertone/core';
import { FILLERS, INCIDENT, PRODUCTS, REMARKS } from './sample-lines.js';

const HOUR_MS = 3_600_000;
const INCIDENT_HOURS_AGO = { from: 50, to: 40 };
const INCIDENT_POSTS = 110;

export const SAMPLE_TOPICS = PRODUCTS.map(({ name }) => name);

/** The same posts for the same `endsAt`, so that sending them again after a crash doubles none. */
export function sampleWeek(endsAt: number): PostEvent[] {
  let seed = 11;
  const random = (): number => (seed = (seed * 48_271) % 2_147_483_647) / 2_147_483_647;
  const pick = (list: string[]): string => list[Math.floor(random() * list.length)]!;
  const posts: PostEvent[] = [];

  function add(product: string, kind: keyof typeof FILLERS, lines: string[], hoursAgo: number): void {
    const { openings, endings } = FILLERS[kind];
    const input = {
      text: pick(openings) + pick(lines).replace('@', product) + pick(endings),
      author: `sample-user-${1 + Math.floor(random() * 900)}`,
      createdAt: new Date(endsAt - hoursAgo * HOUR_MS).toISOString(),
      language: 'en',
      likes: Math.floor(40 * random() ** 6),
    };
    const event = postEvent(input, { source: 'test', id: `week-${posts.length + 1}`, version: endsAt });
    posts.push({ ...event, history: true });
  }

  for (const { name, postsADay, shares, praise, complaints } of PRODUCTS) {
    const gapHours = 24 / postsADay;
    for (let n = 0; n < 7 * postsADay; n++) {
      // Spread evenly, so that chance makes no second incident.
      const draw = (posts.length * 0.618_034) % 1;
      const kind = draw < shares[0] ? 'praise' : draw < 1 - shares[1] ? 'remark' : 'complaint';
      add(name, kind, { praise, remark: REMARKS, complaint: complaints }[kind], (n + random()) * gapHours);
    }
  }
  const { from, to } = INCIDENT_HOURS_AGO;
  for (let n = 0; n < INCIDENT_POSTS; n++)
    add(SAMPLE_TOPICS[0]!, 'complaint', INCIDENT, from - (from - to) * random() ** 1.5);
  return posts;
}
