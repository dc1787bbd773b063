import type { Change, Comparison, Summary, Theme } from '@undertone/contract';
import { type Post, startOf } from '@undertone/core';
import { DateTime } from 'luxon';
import { changeFigures, changeTitle, percent, plural } from '../wording.js';
import { chart } from './chart.js';
import { Markup, markup } from './html.js';
import type { Report } from './read.js';
import { STYLE } from './style.js';

/** The policy is also put in the page, so that it applies to a saved or mailed copy. */
export const REPORT_POLICY =
  "default-src 'none'; style-src 'unsafe-inline'; base-uri 'none'; form-action 'none'";

/** One page that needs no other file and runs no script. */
export function renderReport(report: Report, link: string | undefined): string {
  const { filters, summary, timezone, edges } = report;
  const title = `How people feel${filters.topic ? ` about ${filters.topic}` : ''}`;
  const scope = [
    edges.length > 0 && periodText(edges[0]!, edges.at(-1)!, timezone),
    ...(['source', 'sentiment', 'language', 'author', 'q'] as const).map(
      (name) => filters[name] && `${name === 'q' ? 'search' : name}: ${filters[name]}`,
    ),
  ].filter(Boolean);

  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${new Markup(REPORT_POLICY)}">
<title>${title}</title>
<style>${new Markup(STYLE)}</style>
</head>
<body>
<main>
<h1>${title}</h1>
<p class="muted">${scope.join(' · ')}</p>
${summary.total === 0 ? markup`<h2>No posts match.</h2>` : sections(report)}
</main>
<footer>Made by Undertone on ${timeText(report.madeAt, timezone)}. Times are in ${timezone}.
Shares are of the scored posts${summary.unscored > 0 && `, which leaves out ${plural(summary.unscored, 'post')}`}.
${link && markup`<a href="${link}">Open the dashboard</a>`}</footer>
</body>
</html>
`.text;
}

function sections(report: Report): Markup {
  const { barSize, changes, topics, timezone } = report;
  const bar = barSize.count === 1 ? `one ${barSize.unit}` : plural(barSize.count, barSize.unit);
  return markup`${figures(report)}
<figure>${chart(report)}
<figcaption><span class="key negative"></span>Negative &nbsp; <span class="key neutral"></span>Other &nbsp;
<span class="key positive"></span>Positive. Each bar is ${bar}. The longer a dot’s line, the fewer posts it rests on.</figcaption>
</figure>
<h2>What changed</h2>
${changes.length === 0 ? markup`<p>No clear change was found.</p>` : markup`<ol>${changes.map((change) => changeItem(change, report))}</ol>`}
${topics.length > 1 && topicTable(topics)}
${themeTable('What people complain of', report.complaints)}
${themeTable('What people praise', report.praise)}
${report.posts.length > 0 && markup`<h2>Telling posts</h2>${report.posts.map((post) => quote(post, timezone))}`}`;
}

function figures({ summary, previous }: Report): Markup {
  const figure = (name: string, tone: string, valueOf: (summary: Summary) => string): Markup =>
    markup`<p><b class="${tone}">${valueOf(summary)}</b> ${name}
      ${previous !== null && previous.total > 0 && markup`<small>${valueOf(previous)} in the period before</small>`}</p>`;
  return markup`<div class="figures">
    ${figure(summary.total === 1 ? 'post' : 'posts', '', ({ total }) => total.toLocaleString('en'))}
    ${figure('negative', 'worse', (counts) => shareText(counts, 'negative'))}
    ${figure('neutral', '', (counts) => shareText(counts, 'neutral'))}
    ${summary.mixed > 0 && figure('mixed', '', (counts) => shareText(counts, 'mixed'))}
    ${figure('positive', 'better', (counts) => shareText(counts, 'positive'))}
  </div>`;
}

function changeItem(change: Change, { filters, timezone }: Report): Markup {
  const { topic, direction, from, to, ongoing, themes } = change;
  const subject = !filters.topic && topic !== null && markup` for <bdi>${topic}</bdi>`;
  return markup`<li><b class="${direction}">${changeTitle(change)}${subject}</b>
    <span class="muted">· ${periodText(Date.parse(from), Date.parse(to), timezone)}${ongoing && ', not over yet'}</span><br>
    ${changeFigures(change)}.
    ${themes.length > 0 && markup`New in it: <bdi>${themes.map(({ label }) => label).join(', ')}</bdi>.`}</li>`;
}

function topicTable(topics: Comparison[]): Markup {
  const compares = topics.some(({ previous }) => previous !== null && previous.total > 0);
  const rows = topics.map(
    (item) => markup`<tr><td><bdi>${item.topic}</bdi></td><td>${item.total.toLocaleString('en')}</td>
      <td>${percent(item.share)}</td><td>${shareText(item, 'positive')}</td><td>${shareText(item, 'negative')}</td>
      ${compares && markup`<td class="muted">${item.previous && shareText(item.previous, 'negative')}</td>`}</tr>`,
  );
  return markup`<h2>Topics</h2><table><thead><tr><th>Topic</th><th>Posts</th><th>Share of mentions</th>
    <th>Positive</th><th>Negative</th>${compares && markup`<th>Negative before</th>`}</tr></thead>
    <tbody>${rows}</tbody></table>`;
}

function themeTable(title: string, themes: Theme[]): Markup | false {
  if (themes.length === 0) return false;
  const compares = themes.some(({ previousShare }) => previousShare !== null);
  const rows = themes.map(
    ({ label, words, examples: [example], total, share, previousShare }) => markup`<tr>
      <td><b><bdi>${label}</bdi></b> <bdi class="muted">${words.slice(0, 4).join(', ')}</bdi>
        ${example && markup`<q dir="auto">${excerpt(example.text, 160)}</q>`}</td>
      <td>${total.toLocaleString('en')}</td><td>${percent(share)}</td>
      ${compares && markup`<td class="muted">${previousShare === null ? '–' : percent(previousShare)}</td>`}</tr>`,
  );
  return markup`<h2>${title}</h2><table class="themes"><thead><tr><th>Theme</th><th>Posts</th><th>Share</th>
    ${compares && markup`<th>Before</th>`}</tr></thead><tbody>${rows}</tbody></table>`;
}

function quote({ text, sentiment, author, createdAt, likes, url }: Post, zone: string): Markup {
  const facts = [
    sentiment,
    author,
    timeText(Date.parse(createdAt), zone),
    likes ? plural(likes, 'like') : null,
  ].filter(Boolean);
  const link =
    url !== null && /^https?:\/\//i.test(url) && markup` · <a href="${url}" rel="noreferrer">Open</a>`;
  return markup`<blockquote class="${sentiment === 'positive' ? 'praise' : ''}"><p dir="auto">${excerpt(text, 400)}</p>
    <cite>${facts.map((fact, index) => markup`${index > 0 && ' · '}<bdi>${fact}</bdi>`)}${link}</cite></blockquote>`;
}

function shareText(summary: Summary, sentiment: 'negative' | 'neutral' | 'mixed' | 'positive'): string {
  const scored = summary.total - summary.unscored;
  return scored === 0 ? '–' : percent(summary[sentiment] / scored);
}

function excerpt(text: string, length: number): string {
  return text.length > length ? `${startOf(text, length)}…` : text;
}

function timeText(time: number, zone: string, format = 'd LLL yyyy, HH:mm'): string {
  return DateTime.fromMillis(time, { zone, locale: 'en' }).toFormat(format);
}

/** Whole days go without their times. */
function periodText(from: number, to: number, zone: string): string {
  const day = (time: number): string => timeText(time, zone, 'd LLL yyyy');
  const clock = (time: number): string => timeText(time, zone, 'HH:mm');
  if (clock(from) === '00:00' && clock(to) === '00:00' && from < to) {
    return day(from) === day(to - 1) ? day(from) : `${day(from)} to ${day(to - 1)}`;
  }
  return `${timeText(from, zone)} to ${day(from) === day(to) ? clock(to) : timeText(to, zone)}`;
}
