import { printable, startOf } from '@undertone/core';
import type { Line, Message, Quote } from './message.js';

export type Format = 'slack' | 'discord' | 'teams';

interface Markup {
  escape(text: string): string;
  bold(text: string): string;
  quote(text: string): string;
  link(label: string, url: string): string;
}

const QUOTE_LENGTH = 280;
const MOST_QUOTES = 10;
const LONGEST_URL = 400;
/** Discord's limit, which also holds at its address for Slack's format. Slack's and Teams' are higher. */
const DISCORD_LENGTH = 2000;
const USUAL_LENGTH = 3800;

const SLACK: Markup = {
  escape: inert,
  bold: (text) => `*${text}*`,
  quote: (text) => `> ${text}`,
  link: (label, url) => `<${url.replaceAll('&', '&amp;')}|${label}>`,
};

const MARKDOWN: Markup = {
  escape: (text) => defuse(text).replace(/[<>]/g, fullWidth),
  bold: (text) => `**${text}**`,
  // The quotation mark keeps a leading "- " or "1. " from starting a list.
  quote: (text) => `“${text}”`,
  link: (label, url) => `[${label}](${url})`,
};

const DISCORD: Markup = { ...MARKDOWN, quote: (text) => `> ${MARKDOWN.quote(text)}` };

/** Tells the chat's format from the URL's path, so that a relay that keeps the path works too. */
export function formatOf({ pathname }: URL): Format {
  if (isDiscord(pathname)) return /\/slack\/?$/.test(pathname) ? 'slack' : 'discord';
  return /\/workflows\/.+\/triggers\/|^\/webhookb2\//.test(pathname) ? 'teams' : 'slack';
}

function isDiscord(pathname: string): boolean {
  return /^\/api\/(v\d+\/)?webhooks\/\d+\/[^/]+/.test(pathname);
}

export function bodyFor(url: URL, message: Message): object {
  const format = formatOf(url);
  const length = isDiscord(url.pathname) ? DISCORD_LENGTH : USUAL_LENGTH;
  if (format === 'discord') {
    const suppressEmbeds = 4;
    const content = render(message, DISCORD, length).join('\n');
    return { content, allowed_mentions: { parse: [] }, flags: suppressEmbeds };
  }
  const text = render(message, SLACK, length).join('\n');
  const body = { text, unfurl_links: false, unfurl_media: false, ...message.data };
  // A Logic App has the same kind of address as a Teams workflow, and may read the other fields.
  return format === 'teams' ? { ...body, ...adaptiveCard(render(message, MARKDOWN, length)) } : body;
}

function adaptiveCard(lines: string[]): object {
  const content = {
    $schema: 'http://adaptivecards.io/schemas/adaptive-card.json',
    type: 'AdaptiveCard',
    version: '1.4',
    msteams: { width: 'Full' },
    body: lines.map((text) => ({ type: 'TextBlock', text, wrap: true })),
  };
  return {
    type: 'message',
    attachments: [{ contentType: 'application/vnd.microsoft.card.adaptive', content }],
  };
}

/** Whole lines, as many as fit in `length` beside the closing ones. */
function render({ lines, quotes, quotedFrom = 0, link }: Message, markup: Markup, length: number): string[] {
  const body = [
    ...lines.map((line) => renderLine(line, markup)),
    ...quotes.slice(0, MOST_QUOTES).map((quote) => renderQuote(quote, markup)),
  ];
  for (let kept = body.length; ; kept--) {
    const unquoted = quotedFrom - Math.max(kept - lines.length, 0);
    const all = [
      ...body.slice(0, kept),
      ...(unquoted > 0 ? [`… and ${unquoted} more`] : []),
      ...renderLink('Open the dashboard', link, markup),
    ];
    if (kept === 1 || all.join('\n').length <= length) return all;
  }
}

function renderLine(line: Line, markup: Markup): string {
  return line
    .map((part) => {
      if (typeof part === 'string') return part;
      const text = markup.escape(part.text);
      return part.bold ? markup.bold(text) : text;
    })
    .join('');
}

function renderQuote({ text, by, url }: Quote, markup: Markup): string {
  const start = `${markup.escape(startOf(text, QUOTE_LENGTH))}${text.length > QUOTE_LENGTH ? '…' : ''}`;
  const author = by === undefined ? [] : [`— ${markup.escape(startOf(by, 100))}`];
  return [markup.quote(start), ...author, ...renderLink('Open', url, markup)].join(' ');
}

function renderLink(label: string, url: string | null | undefined, markup: Markup): string[] {
  if (!url || !/^https?:\/\//i.test(url) || !URL.canParse(url)) return [];
  // Any of these would end the link early, and let the rest pass as markup.
  const href = new URL(url).href.replace(/[()<>|\\{}*`]/g, (sign) => `%${sign.charCodeAt(0).toString(16)}`);
  return href.length <= LONGEST_URL ? [markup.link(label, href)] : [];
}

/** Turns users' words into one line in which Slack finds no mention, link or markup. */
export function inert(text: string): string {
  return defuse(text).replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
}

function defuse(text: string): string {
  return (
    printable(text)
      // Invisible characters could hide a link from the rules below, yet not from the chat.
      .replace(/(?!\u200D\p{Extended_Pictographic})\p{Cf}/gu, '')
      .replace(/\b[a-z][a-z\d+]{0,20}:\/\/[^\s<>|]*/gi, '(link)')
      .replace(/(?<=\S)\.(?=[\p{L}\p{So}]|\d+\.\d|\d+[:/])/gu, '[.]')
      // Schemes without slashes, such as mailto: and tel:, and what is left of any with them.
      .replace(/(?<=\p{L}):(?=\S)|:(?=\/\/)/gu, ': ')
      .replaceAll('](', '] (')
      // These signs become look-alikes, since Slack cannot escape them. || is a spoiler in Discord, and {{ a
      // function in Teams.
      .replace(/[@#*`~\\]|\|(?=\|)|\{(?=\{)/g, fullWidth)
      .replace(/(?<![a-z\d])_|_(?![a-z\d])/gi, fullWidth)
  );
}

function fullWidth(sign: string): string {
  return String.fromCharCode(sign.charCodeAt(0) + 0xfee0);
}
