import type { Status } from '@undertone/contract';
import type { LocalRun } from './local-run.js';
import { until } from './until.js';

const TERMS = ['great', 'down again'];

/** Changes stored posts as a person would, just before each fault, and checks at the end that every change held. */
export class ChaosChanges {
  private readonly corrected: string[] = [];
  private readonly rescored: string[] = [];

  constructor(private readonly run: LocalRun) {}

  /** Corrects the stored post, has the posts of `rescore` scored again, and changes a topic. */
  async make(id: string, rescore: { from: string; to: string }): Promise<void> {
    await this.call('PATCH', `/v1/posts/chaos/${id}`, { sentiment: 'mixed' });
    this.corrected.push(id);

    const stored = await until(() => this.storedIds(rescore));
    await this.call('POST', '/v1/rescore', { source: 'chaos', ...rescore });
    this.rescored.push(...stored.filter((other) => other !== id));

    await this.call('PUT', '/v1/topics/Chaos?retag=true', { terms: [this.term()] });
    // So that the fault meets the pass under way.
    await until(() =>
      this.run.withDatabase(
        async (db) => !(await db.query('select from retag_pass where position is null')).rowCount,
      ),
    );
  }

  /** Waits for the background work, and counts the posts that do not stand as they were asked to. */
  async countWrong(timeoutMs: number): Promise<number> {
    const done = ({ retagging, rescoring }: Status): boolean => retagging + rescoring === 0;
    await until(async () => done(await this.run.api.status()), { timeoutMs, everyMs: 250 });
    const { rowCount } = await this.run.withDatabase((db) =>
      db.query(
        `select from posts where source = 'chaos' and (
           ('Chaos' = any(topics)) <> (strpos(text, $1) > 0) or not 'Azure' = any(topics)
           or (id = any($2)) <> (sentiment = 'mixed') or (id = any($3) and not rescored))`,
        [this.term(), this.corrected, this.rescored],
      ),
    );
    return rowCount ?? 0;
  }

  private term(): string {
    return TERMS[this.corrected.length % TERMS.length]!;
  }

  private async storedIds(range: { from: string; to: string }): Promise<string[]> {
    const query = { source: 'chaos', limit: '1000', ...range };
    return (await this.run.api.get<{ items: { id: string }[] }>('/v1/posts', query)).items.map(
      ({ id }) => id,
    );
  }

  private async call(method: string, path: string, body: object): Promise<void> {
    await until(async () => {
      const answer = await this.run.api.call(method, path, body);
      if (answer.status >= 300) throw new Error(`${method} ${path} gave ${JSON.stringify(answer.body)}`);
      return true;
    });
  }
}
