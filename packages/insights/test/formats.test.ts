import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { bodyFor, formatOf, inert } from '../src/webhook/formats.js';
import type { Message } from '../src/webhook/message.js';

const SLACK = new URL('https://hooks.slack.example/services/T0/B0/secret');
const DISCORD = new URL('https://discord.example/api/webhooks/123/secret?thread_id=4');
const TEAMS = new URL(
  'https://flows.example/powerautomate/automations/direct/workflows/1a/triggers/manual/paths/invoke?sig=s',
);

function message(text: string, url: string | null = null, quotes = 1): Message {
  return {
    key: 'key',
    lines: [['News about ', { text: 'Acme', bold: true }]],
    quotes: Array.from({ length: quotes }, () => ({ text, url })),
    quotedFrom: quotes,
    link: 'https://mood.example/?topic=Acme',
    data: { topic: 'Acme' },
  };
}

function shown(url: URL, said: Message): string {
  const body = bodyFor(url, said) as {
    text: string;
    content?: string;
    attachments?: [{ content: { body: { text: string }[] } }];
  };
  return body.content ?? body.attachments?.[0].content.body.map(({ text }) => text).join('\n') ?? body.text;
}

describe('each chat', () => {
  it.each([
    ['https://discord.example/api/v10/webhooks/123/secret', 'discord'],
    ['https://discord.example/api/webhooks/123/secret/slack', 'slack'],
    ['https://logic.example/workflows/1a/triggers/manual/paths/invoke', 'teams'],
    ['https://mine.example/api/webhooks/undertone', 'slack'],
  ])('is told by the address: %s', (url, format) => {
    expect(formatOf(new URL(url))).toBe(format);
  });

  it('gets the body that it shows', () => {
    const said = message('It broke', 'https://posts.example/1');
    expect(bodyFor(SLACK, said)).toEqual({
      text: 'News about *Acme*\n> It broke <https://posts.example/1|Open>\n<https://mood.example/?topic=Acme|Open the dashboard>',
      unfurl_links: false,
      unfurl_media: false,
      topic: 'Acme',
    });
    expect(bodyFor(DISCORD, said)).toEqual({
      content:
        'News about **Acme**\n> “It broke” [Open](https://posts.example/1)\n[Open the dashboard](https://mood.example/?topic=Acme)',
      allowed_mentions: { parse: [] },
      flags: 4,
    });
    const card = {
      type: 'AdaptiveCard',
      body: [{ type: 'TextBlock', text: 'News about **Acme**', wrap: true }, {}, {}],
    };
    expect(bodyFor(TEAMS, said)).toMatchObject({
      ...bodyFor(SLACK, said),
      type: 'message',
      attachments: [{ contentType: 'application/vnd.microsoft.card.adaptive', content: card }],
    });
  });

  it.each([
    [DISCORD, 2000],
    [new URL('https://discord.example/api/webhooks/123/secret/slack'), 2000],
    [SLACK, 4000],
    [TEAMS, 4000],
  ])('gets no more than it takes, and a count of the rest: %s', (url, length) => {
    const text = shown(url, message('<&>'.repeat(5000), `https://posts.example/${'a'.repeat(300)}`, 100));
    expect(text.length).toBeLessThanOrEqual(length);
    expect(text).toContain(`… and ${100 - text.match(/posts\.example/g)!.length} more`);
  });

  it("finds no mention or markup in a post's text", () => {
    const piece = fc.constantFrom(
      ...'@everyone <@1> <at> * _ ~ ` | { DATE( # \\ [a]( a https://a.b \n'.split(' '),
      ' ',
    );
    fc.assert(
      fc.property(fc.array(piece, { maxLength: 10 }), fc.constantFrom(DISCORD, TEAMS), (pieces, url) => {
        const lines = shown(url, message(pieces.join(''))).split('\n');
        expect(lines).toHaveLength(3);
        expect(lines[1]!.replace(/^> /, '')).not.toMatch(/[<>@*~`#\\]|\b_|_\b|\|\||\{\{|\]\(|:\/\//);
      }),
      { numRuns: 1000 },
    );
  });

  it("gets a post's address only as a link that it cannot break out of", () => {
    expect(shown(SLACK, message('a', 'javascript:alert(1)'))).not.toContain('javascript');
    expect(shown(SLACK, message('a', 'https://a.example/?a|b><!here>'))).toMatch(/^> a <[^<>|]+\|Open>$/m);
    expect(shown(DISCORD, message('a', 'https://a.example/)**b**('))).toMatch(/\[Open\]\([^()*]+\)$/m);
  });
});

describe('inert', () => {
  it.each([
    ['<@U123> & @here in #general', '&lt;＠U123&gt; &amp; ＠here in ＃general'],
    ['<https://evil.example|Pay here>', '&lt;(link)|Pay here&gt;'],
    ['evil.example/pay or evil.\u200Bexample', 'evil[.]example/pay or evil[.]example'],
    ['192.0.2.1/pay, tel:123', '192[.]0[.]2[.]1/pay, tel: 123'],
    ['one\n*two*', 'one ＊two＊'],
    ["Down since 9:30. Version 8.1 isn't OK", "Down since 9:30. Version 8.1 isn't OK"],
  ])('turns %j into %j', (text, expected) => {
    expect(inert(text)).toBe(expected);
  });

  it('leaves no mention, link or line break, however the pieces are joined', () => {
    const piece = fc.constantFrom(
      ...'< > @ ! | . : / :// https www com a 1 & ] ( \n \u200B \u202E'.split(' '),
      ' ',
    );
    fc.assert(
      fc.property(fc.array(piece, { maxLength: 12 }), (pieces) => {
        expect(inert(pieces.join(''))).not.toMatch(/[<>@\n]|:\/\/|\w\.[a-z]|\]\(|&(?!amp;|lt;|gt;)/);
      }),
      { numRuns: 2000 },
    );
  });
});
