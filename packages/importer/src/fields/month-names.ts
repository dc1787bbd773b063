// An earlier language wins where two share an abbreviation.
const LANGUAGES = 'en es pt fr de it nl ru uk pl cs tr id sv da no fi ro hu el bg ar he hi'.split(' ');

let months: Map<string, number> | undefined;

/** The number of a month, from its name or the start of it, in the common languages. 0 for any other word. */
export function monthNamed(name: string): number {
  months ??= monthsByName();
  return months.get(plain(name)) ?? 0;
}

function monthsByName(): Map<string, number> {
  const byName = new Map<string, number>();
  for (const language of LANGUAGES) {
    // Slavic languages and Greek inflect a month that follows a day.
    for (const day of [undefined, 'numeric'] as const) {
      const format = new Intl.DateTimeFormat(language, { day, month: 'long', timeZone: 'UTC' });
      for (let month = 1; month <= 12; month++) {
        const parts = format.formatToParts(Date.UTC(2024, month - 1));
        const name = plain(parts.find(({ type }) => type === 'month')!.value);
        for (let length = 3; length <= name.length; length++) {
          if (!byName.has(name.slice(0, length))) byName.set(name.slice(0, length), month);
        }
      }
    }
  }
  // "jui" starts both juin and juillet. The other two are abbreviations that are not the start of their name.
  byName.delete('jui');
  return byName.set('mrz', 3).set('mrt', 3);
}

function plain(name: string): string {
  return name
    .toLowerCase()
    .normalize('NFD')
    .replace(/[\u0300-\u036f]/g, '');
}
