import fc from 'fast-check';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import type { ImportOptions } from '../src/index.js';
import { refusal, repeated, run } from './support.js';

const file = (...dates: string[]) =>
  `date,text\n${dates.map((date, at) => `"${date}",post ${at}\n`).join('')}`;
const read = async (dates: string[], options?: ImportOptions) =>
  (await run(file(...dates), options)).posts.map(({ createdAt }) => createdAt.replace(':00.000Z', ''));

test.each([
  '2024-01-31T21:30:00Z',
  '2024-01-31 21:30',
  '2024-01-31T21:30Z',
  '2024-01-31t21:30:00.000000z',
  '2024-02-01 03:00:00+05:30',
  '2024-01-31 23:30:00+02',
  '2024-01-31 22:30:00 CET',
  '2024-01-31 22:30:00 +0100 CET',
  '2024/1/31 21:30',
  '20240131T213000Z',
  '31/01/2024 21:30',
  '31/1/2567 21:30',
  '31.01.2024, 21:30 Uhr',
  '1/31/24 9:30 PM',
  '1/31/2024, 9:30:00\u202fp.m.',
  '31-Jan-24 21:30',
  'January 31st, 2024 at 4:30pm EST',
  'Wed, 31 Jan 2024 21:30:00 GMT',
  'Wed Jan 31 13:30:00 PST 2024',
  'Wed Jan 31 21:30:00 2024',
  'Wed Jan 31 2024 22:30:00 GMT+0100 (Central European Standard Time)',
  '9:30 PM · Jan 31, 2024',
  '9:30 PM - 31 Jan 2024',
  '2024年1月31日 21:30',
  '24年1月31日 21:30',
  '2024/01/31 9:30:00 p. m.',
  '2024. 1. 31 오후 9:30:00',
  '2024/01/31 9:30:00 午後 GMT+0',
  '31 janvier 2024 à 21:30',
  '2024-01-31 21.30.00',
  '2024-01-31-21.30.00.000000',
  'Wed, 31.01.2024 21.30',
  '31-JAN-24 09.30.00.000000 PM',
  '9.30pm, 31 Jan 2024',
  '2024-01-31 22.30.00+01:00',
  '2024-01-31 16:30:00 America/New_York',
  '2024-01-31T16:30[America/New_York]',
  '2024-01-31T22:30+01:00[Europe/Berlin]',
  'Jan 31, 2024 3:30 PM CST (America/Chicago)',
  '2024-01-31 18:30 America/Argentina/Buenos_Aires',
  '2024-01-31 16:30 Etc/GMT+5',
  '1706736600',
  '1706736600000',
  '45322.8958333333',
])('%s', async (date) => {
  expect(await read([date])).toEqual(['2024-01-31T21:30']);
});

test.each([
  '2023-02-29',
  '31/02/2024',
  '13/13/2024',
  '2024-01-31 25:00',
  '2024-01-31 10:00 foo',
  '2024-01-31 13 PM',
  '2024-01-31 25.00.00',
  '2024-01-31 10:00 Mars/Base',
  'yesterday',
  '12',
])('%s is a bad row', async (date) => {
  const { report } = await run(file('2024-01-01', date));
  expect(report).toMatchObject({
    accepted: 1,
    problems: [{ row: 3, message: expect.stringContaining(date) }],
  });
});

test('any time reads back from the spellings of JavaScript', async () => {
  const times = fc.date({ min: new Date('1971-01-01'), max: new Date('2200-01-01'), noInvalidDate: true });
  await fc.assert(
    fc.asyncProperty(times, async (time) => {
      time.setUTCSeconds(0, 0);
      const spellings = [
        time.toISOString(),
        time.toUTCString(),
        time.toLocaleString('en-US', { timeZone: 'UTC' }),
      ];
      expect(await read(spellings, { dayFirst: false })).toEqual(
        Array(3).fill(time.toISOString().slice(0, 16)),
      );
    }),
  );
});

describe('day or month first', () => {
  test('another date shows it', async () => {
    expect((await read(['3/4/2024', '13/4/2024']))[0]).toBe('2024-04-03T00:00');
    expect((await read(['3/4/2024', '4/13/2024']))[0]).toBe('2024-03-04T00:00');
  });

  test('even when that is the last of more rows than memory is asked to hold', async () => {
    const rows = repeated(9000, (at) => `3/4/2024,${at} ${'long '.repeat(400)}`);
    const { report, texts } = await run(`date,text\n${rows}13/4/2024,last\n`);
    expect(report).toMatchObject({ from: '2024-04-03T00:00:00.000Z', to: '2024-04-13T00:00:00.000Z' });
    expect(texts.slice(0, -1).map((text) => parseInt(text))).toEqual([...Array(9000).keys()]);
  });

  test('with no evidence nothing goes in, and dayFirst settles it', async () => {
    expect(await refusal(`date,text\n${repeated(12_000, (at) => `3/4/2024,post ${at}`)}`)).toMatchObject({
      kind: 'ambiguous',
      message: expect.stringMatching(/"3\/4\/2024" \(row 2\).*dayFirst/),
      published: 0,
    });
    expect(await read(['3/4/2024', '4/13/2024'], { dayFirst: true })).toEqual(['2024-04-03T00:00']);
  });

  test('a late contradiction stops the import and says what went in', async () => {
    const rows = repeated(12_000, (at) => `3/4/2024,post ${at}`);
    const { message, published } = await refusal(`date,text\n13/4/2024,first\n${rows}4/13/2024,last\n`);
    expect(published).toBeGreaterThan(0);
    expect(message).toMatch(new RegExp(`row 12003.*dayFirst.* ${published} posts went in`));
  });

  test('dots mean day first, with a warning', async () => {
    const { report } = await run(file('03.04.2024'));
    expect(report).toMatchObject({
      from: '2024-04-03T00:00:00.000Z',
      warnings: [expect.stringContaining('dayFirst')],
    });
  });
});

test.each([
  '2024-01-31 10 PM',
  'Jan 31, 2024 at 10pm',
  '10 p.m. 31 Jan 2024',
  '1/31/24 5 PM America/New_York',
])('%s is on the hour', async (date) => {
  expect(await read([date])).toEqual(['2024-01-31T22:00']);
});

test.each(['10 PM,', '22.00.00,', '22.00,', '17:00,America/New_York'])(
  'the time and zone columns %s are joined to the date',
  async (cells) => {
    const { report } = await run(`text,date,time,timezone\nHello,2024-01-31,${cells}\n`);
    expect(report.from).toBe('2024-01-31T22:00:00.000Z');
  },
);

describe('a year of two digits', () => {
  test.each(['24-03-01', '24-03-01 10:00', '24-03-31', '12-12-01'])(
    'in %s could come first',
    async (date) => {
      expect(await refusal(`date,text\n${repeated(6000, (at) => `${date},post ${at}`)}`)).toMatchObject({
        kind: 'ambiguous',
        message: expect.stringMatching(/year come first.*\(row 2\).*four digits.*dayFirst=true/),
        published: 0,
      });
    },
  );

  test('comes last if dayFirst or another date says so', async () => {
    vi.setSystemTime('2026-06-01');
    onTestFinished(() => void vi.useRealTimers());
    expect(await read(['24-03-01'], { dayFirst: true })).toEqual(['2001-03-24T00:00']);
    expect((await read(['24-03-15', '31-03-15']))[0]).toBe('2015-03-24T00:00');
    expect((await read(['11-03-15', '11-24-15']))[0]).toBe('2015-11-03T00:00');
    // February 30 is a slip, and no sign of the year 2030.
    expect((await refusal(file('24-03-01', '24-02-30'))).kind).toBe('ambiguous');
  });

  test.each([
    ['24/02/15', [expect.stringMatching(/"24\/02\/15.*year last.*four digits/)]],
    ['24.02.15', [expect.stringContaining('year last')]],
    ['2/24/15', []],
    ['24-Feb-15', []],
    ['24-02-2015', []],
  ])('comes last in %s, with a warning if it need not', async (date, warnings) => {
    const { report } = await run(file(`${date} 11:35`));
    expect(report).toMatchObject({ from: '2015-02-24T11:35:00.000Z', warnings });
  });
});

describe('timezone', () => {
  test('gives way to the zone that a date names, in summer too', async () => {
    const dates = ['2024-07-15 12:00 America/New_York', '2024-07-15 12:00 Asia/Tokyo'];
    expect(await read(dates, { timezone: 'Europe/Berlin' })).toEqual([
      '2024-07-15T16:00',
      '2024-07-15T03:00',
    ]);
  });

  test('applies to times with no zone, across a change of the clocks', async () => {
    const dates = ['2024-01-15 12:00', '2024-03-31 01:30', '2024-03-31 03:30', '2024-07-15 12:00Z'];
    expect(await read(dates, { timezone: 'Europe/Berlin' })).toEqual([
      '2024-01-15T11:00',
      '2024-03-31T00:30',
      '2024-03-31T01:30',
      '2024-07-15T12:00',
    ]);
    expect(await read(['2024-01-15 12:00'], { timezone: '-03:30' })).toEqual(['2024-01-15T15:30']);
  });

  test('settles an abbreviation that several zones share', async () => {
    expect((await refusal(file('2024-01-15 12:00 IST'))).message).toContain('timezone=');
    expect(await read(['2024-01-15 12:00 IST'], { timezone: 'Asia/Kolkata' })).toEqual(['2024-01-15T06:30']);
  });

  test('must exist', async () => {
    expect(await refusal(file('2024-01-15'), { timezone: 'Mars/Base' })).toMatchObject({ kind: 'option' });
  });
});

test('dateColumn names another column, or none', async () => {
  const table = 'date,seen,text\n2024-W03-1,2024-01-15,Hello\n';
  expect((await refusal(table)).message).toContain('dateColumn');
  expect((await run(table, { dateColumn: 'seen' })).report.from).toBe('2024-01-15T00:00:00.000Z');
  expect((await run(table, { dateColumn: 'none' })).report.warnings).toEqual([
    expect.stringContaining('no date'),
  ]);
  expect(await refusal(table, { dateColumn: 'nope' })).toMatchObject({ kind: 'option' });
});

test.each([
  ['7 de marzo de 2025', '03-07'],
  ['mar., 4 de fev. de 2025', '02-04'],
  ['7. März 2025', '03-07'],
  ['1er août 2025', '08-01'],
  ['7 juil. 2025', '07-07'],
  ['7 октября 2025 г.', '10-07'],
  ['7 października 2025', '10-07'],
  ['7 Ağustos 2025', '08-07'],
  ['7 tháng 3, 2025', '03-07'],
  ['octobre 2025', '10-01'],
  ['2025년 3월 7일', '03-07'],
  ['Reviewed in Canada on March 7, 2025', '03-07'],
])('%s names its month', async (date, day) => {
  expect(await read([date])).toEqual([`2025-${day}T00:00`]);
});
