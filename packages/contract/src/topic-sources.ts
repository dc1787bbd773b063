import type { App } from '@undertone/core';
import { z } from 'zod';

const MOST_ENTRIES = 100;
const STORE_LINK =
  /^(?:https?:\/\/)?(?:apps|itunes)\.apple\.com\/(?:([a-z]{2})\/)?app\/(?:[^/?#]+\/)?id(\d+)(?:[/?#]|$)/i;
const APP_ADVICE =
  'must be an App Store link, or {id, country} with the digits of the id and a code such as us';

export const feedSchema = z.object({ url: z.string(), everything: z.boolean().optional() });
export const appSchema = z.object({ id: z.string(), country: z.string() });

// No message repeats the address, which may be a secret.
const feedUrlSchema = z
  .string('must be a string')
  .trim()
  .max(2048, 'must be at most 2048 characters')
  .overwrite((url) => (/^[\w-]+(\.[\w-]+)+(:\d+)?([/?]|$)/.test(url) ? `https://${url}` : url))
  .refine(
    (url) => /^https?:\/\/[^\p{Cc}\p{Cs}]+$/iu.test(url) && URL.canParse(url),
    'must be the http or https address of a feed, a forum or a blog',
  );

export const feedsInputSchema = z
  .array(
    z.strictObject(
      {
        url: feedUrlSchema,
        everything: z
          .boolean('must be true or false')
          .optional()
          .describe('Takes all items, matching or not'),
      },
      'must be an object with a url, and perhaps everything',
    ),
    'must be an array of {url, everything}',
  )
  .max(MOST_ENTRIES, `must have at most ${MOST_ENTRIES} entries`)
  .overwrite((feeds) => [...new Map(feeds.map((feed) => [feed.url, feed])).values()]);

const appInputSchema = z
  .union(
    [z.string(), z.strictObject({ id: z.union([z.string(), z.int()]), country: z.string().optional() })],
    APP_ADVICE,
  )
  .transform((given, context): App => {
    const { id, country } = typeof given === 'string' ? { id: given, country: undefined } : given;
    const text = String(id).trim();
    const [, linkCountry, linkId] = STORE_LINK.exec(text) ?? [];
    const app = {
      id: linkId ?? text.replace(/^id/, ''),
      country: (country ?? linkCountry ?? 'us').toLowerCase(),
    };
    if (!/^\d{1,15}$/.test(app.id) || !/^[a-z]{2}$/.test(app.country)) context.addIssue(APP_ADVICE);
    return app;
  });

export const appsInputSchema = z
  .array(appInputSchema, 'must be an array of App Store links or {id, country}')
  .max(MOST_ENTRIES, `must have at most ${MOST_ENTRIES} entries`)
  .overwrite((apps) => [...new Map(apps.map((app) => [`${app.country}/${app.id}`, app])).values()]);
