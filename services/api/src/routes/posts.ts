import { randomUUID } from 'node:crypto';
import {
  acceptedSchema,
  choice,
  correctionSchema,
  filtersAnd,
  limitParameter,
  parameters,
  postPageSchema,
  postSchema,
} from '@undertone/contract';
import {
  authorSchema,
  describeInvalid,
  idSchema,
  nextVersion,
  parseIsoTime,
  POST_SORTS,
  postEvent,
  postInputSchema,
  sourceSchema,
} from '@undertone/core';
import {
  correctPost,
  deletePosts,
  findPost,
  listPosts,
  type PageCursor,
  purgePosts,
  transaction,
} from '@undertone/store';
import { z } from 'zod';
import type { ApiContext, App } from '../context.js';
import { Problem } from '../http/problem.js';

const MOST_POSTS = 1000;
const postList = z.array(postInputSchema).max(MOST_POSTS);
const postKey = z.object({
  source: sourceSchema.describe("The post's source"),
  id: idSchema.describe("The post's id, percent-encoded"),
});

const NO_SUCH_POST = 'There is no such post. One that was just sent may still be pending: see /v1/status';

// A cursor holds the time and ref of the last post. Unless the sort is by newest, it also holds the name of
// the sort and the post's value for it.
const CURSOR = /^(\S+) (\d{1,15})(?: (negative|positive|likes)(?: (\d{1,10}(?:\.\d{1,9})?))?)?$/;

const cursorSchema = z.string().transform((cursor, context): PageCursor & { sort: string } => {
  const [, time = '', ref, sort = 'newest', value] =
    CURSOR.exec(Buffer.from(cursor, 'base64url').toString()) ?? [];
  const createdAt = parseIsoTime(time)?.toISOString();
  if (createdAt === undefined) context.addIssue('must be the `next` of an earlier page');
  return createdAt === undefined
    ? z.NEVER
    : { createdAt, ref: Number(ref), sort, value: value ? Number(value) : undefined };
});

function encodeCursor({ createdAt, ref, value }: PageCursor, sort: string): string {
  const parts = sort === 'newest' ? [createdAt, ref] : [createdAt, ref, sort, value];
  return Buffer.from(parts.join(' ').trim()).toString('base64url');
}

export function postRoutes(app: App, { db, queries, hub, lookAtHub }: ApiContext): void {
  app.post(
    '/v1/posts',
    {
      schema: {
        operationId: 'sendPosts',
        tags: ['Posts'],
        summary: `Send one post, or up to ${MOST_POSTS}`,
        description:
          'A post is its `source` and `id`. The same id with the same text is a copy, which only refreshes `rating` and `likes`. With another text it is an edit, and replaces the post. The answer comes once the posts are safe in the hub, and they are scored soon after.',
        body: z.union([postInputSchema, postList]),
        response: { 202: acceptedSchema },
      },
      // A union's error only says that neither form fits, so the handler finds the bad item itself.
      attachValidation: true,
    },
    async ({ body, validationError }, reply) => {
      if (validationError) throw firstFault(body) ?? validationError;
      const events = [body]
        .flat()
        .map((input) => postEvent(input, { source: 'http', id: randomUUID(), version: nextVersion() }));
      await hub.publish(events);
      return reply.code(202).send({ accepted: events.length, ids: events.map((event) => event.id) });
    },
  );

  app.get(
    '/v1/posts',
    {
      schema: {
        operationId: 'listPosts',
        tags: ['Posts'],
        summary: 'List posts',
        description:
          'A page of long posts ends at about 4 MB, so it can hold fewer than `limit`. Follow `next` until it is null.',
        querystring: filtersAnd({
          limit: limitParameter(50, MOST_POSTS),
          sort: choice(POST_SORTS).default('newest').describe('Which posts come first'),
          cursor: cursorSchema.optional().describe('The `next` of the page before'),
        }),
        response: { 200: postPageSchema },
      },
    },
    async ({ query }) => {
      const { limit, sort, cursor: after } = query;
      if (after && after.sort !== sort) throw new Problem(400, `This cursor goes with sort=${after.sort}`);
      const { posts, next } = await listPosts(queries, query, { limit, sort, after });
      return { items: posts, next: next ? encodeCursor(next, sort) : null };
    },
  );

  app.get(
    '/v1/posts/:source/:id',
    {
      schema: {
        operationId: 'getPost',
        tags: ['Posts'],
        summary: 'Get one post',
        params: postKey,
        response: { 200: postSchema },
      },
    },
    async ({ params }) => {
      const post = await findPost(queries, params);
      if (!post) throw new Problem(404, NO_SUCH_POST);
      return post;
    },
  );

  app.patch(
    '/v1/posts/:source/:id',
    {
      schema: {
        operationId: 'correctPost',
        tags: ['Posts'],
        summary: "Correct a post's sentiment or topics",
        description:
          'A correction survives copies, re-tagging and new scores. Only an edit of the text ends it.',
        params: postKey,
        body: correctionSchema,
        response: { 200: postSchema },
      },
    },
    async ({ params, body }) => {
      const post = await correctPost(db, params, body);
      if (!post) throw new Problem(404, NO_SUCH_POST);
      return post;
    },
  );

  app.delete(
    '/v1/posts/:source/:id',
    {
      schema: {
        operationId: 'deletePost',
        tags: ['Posts'],
        summary: 'Delete a post for good, also one that has not arrived yet',
        description: 'That id is never taken again.',
        params: postKey,
        response: { 204: z.undefined() },
      },
    },
    async ({ params }, reply) => {
      await transaction(db, (tx) => deletePosts(tx, [params]));
      return reply.code(204).send(undefined);
    },
  );

  app.delete(
    '/v1/posts',
    {
      schema: {
        operationId: 'deletePosts',
        tags: ['Posts'],
        summary: 'Delete all that a source or an author has sent until now',
        description:
          'Give a source, an author, or both. Once this has answered, the same posts can be sent afresh.',
        querystring: parameters({
          source: sourceSchema.optional().describe('Only the posts of this source'),
          author: authorSchema
            .min(1, 'must not be empty')
            .optional()
            .describe('Only the posts of this author'),
        }).refine(({ source, author }) => source ?? author, 'Give a source, an author, or both'),
        response: { 200: z.object({ deleted: z.int() }) },
      },
    },
    async ({ query }) => {
      const { state, problem } = await lookAtHub();
      return { deleted: await purgePosts(db, query, problem ? undefined : state) };
    },
  );
}

function firstFault(body: unknown): Problem | undefined {
  if (!Array.isArray(body)) {
    const { error } = postInputSchema.safeParse(body);
    return (
      error &&
      new Problem(400, `The post${error.issues[0]?.path.length ? "'s" : ''} ${describeInvalid(error)}`)
    );
  }
  if (body.length > MOST_POSTS) {
    return new Problem(
      400,
      `Send at most ${MOST_POSTS} posts at a time, not ${body.length}; /v1/imports takes any number`,
    );
  }
  for (const [index, item] of body.entries()) {
    const { error } = postInputSchema.safeParse(item);
    if (error)
      return new Problem(
        400,
        `Item ${index} (counting from 0): ${describeInvalid(error)}. No post was accepted`,
      );
  }
  return undefined;
}
