import { type Database, listTopics, type PostFilters } from '@undertone/store';
import pLimit from 'p-limit';
import { type Scope, shareAnswer } from '../share-answer.js';

/** Limits how many questions run at once, so that connections are left for other readers. */
const fewAtATime = pLimit(2);

/** Answers a question that reads many posts. Equal questions share an answer, and different ones queue. */
export function answerInTurn<Answer>(
  db: Database,
  question: unknown[],
  scope: Scope,
  compute: () => Promise<Answer>,
): Promise<Answer> {
  return shareAnswer(db, question, () => fewAtATime(compute), scope);
}

/** The topic that the filters name, or else all topics. */
export async function topicsOf(
  db: Database,
  { topic }: PostFilters,
): Promise<{ name: string; terms: string[] }[]> {
  return (await listTopics(db)).filter(({ name }) => !topic || name === topic);
}
