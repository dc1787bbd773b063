import { COLUMN_ROLES, type ColumnRole } from '@undertone/contract';
import { keyOf, standardId, standardTexts } from './names.js';

export interface KnownFormat {
  name: string;
  /** The columns that the format fixes, whatever they hold. -1 for a part that the format lacks. */
  columns: [ColumnRole, number][];
}

// Each format is recognized by columns that only it has. The first match wins.
const FORMATS: [name: string, ...keys: string[]][] = [
  ['undertone', 'source', 'id', 'createdat', 'text', 'scoredat'],
  ['twarc-csv', 'id', 'referencedtweetsretweetedid'],
  ['twint', 'id', 'date', 'time', 'timezone', 'username', 'tweet'],
  ['snscrape', 'id', 'renderedcontent'],
  ['snscrape', 'id', 'rawcontent', 'url'],
  ['crowdflower', 'unitid', 'tweetid'],
  ['sentiment140', 'polarity', 'id', 'date', 'query', 'user', 'text'],
  ['sentiment140', 'target', 'ids', 'date', 'flag', 'user', 'text'],
];

/** The program that wrote the file, where the names give it away. */
export function knownFormat(names: string[]): KnownFormat | undefined {
  const keys = names.map(keyOf);
  const name = FORMATS.find(([, ...needed]) => needed.every((key) => keys.includes(key)))?.[0];
  if (name === undefined) return undefined;
  if (name === 'undertone') {
    return {
      name,
      columns: COLUMN_ROLES.map((role) => [role, keys.indexOf(role === 'date' ? 'createdat' : role)]),
    };
  }
  const columns: KnownFormat['columns'] = [['id', standardId(names)]];
  const texts = standardTexts(names, { sure: true });
  if (texts.length === 1) columns.push(['text', texts[0]!]);
  // twint's `created_at` names its zone by an abbreviation; `date`, `time` and `timezone` give the offset.
  if (name === 'twint') columns.push(['date', keys.indexOf('date')]);
  return { name, columns };
}
