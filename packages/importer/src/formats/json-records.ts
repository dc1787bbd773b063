import { COLUMN_ROLES } from '@undertone/contract';
import { chooseColumns, type Part, PARTS, type Positions } from '../columns/choose.js';
import { type Layout, layoutOf } from '../columns/layout.js';
import { columnNamed, standardColumn, standardId, standardTexts } from '../columns/names.js';
import { holdsWords, REPLY } from '../columns/text.js';
import { listed } from '../errors.js';
import { isObject, type JsonObject } from '../fields/json-paths.js';
import { networkPost } from '../fields/network-posts.js';
import { MAX_COLUMNS } from '../limits.js';
import type { Draft, FileContext, Row, Rows } from '../types.js';
import { cellOf, fieldOf, jsonColumns, textOf } from './json-fields.js';
import type { JsonRecord } from './json-lists.js';
import { firstRows } from './sample.js';

/** A record that is yet to be read, or a row that needs no reading. */
export type JsonRow = (JsonRecord & { row: number }) | Row;

const MOST_SHAPES = 256;

export async function* readRecords(rows: AsyncIterable<JsonRow[]>, context: FileContext): Rows {
  const { sample, all } = await firstRows(rows, context);
  const records = sample
    .splice(0)
    .flatMap((row) => ('value' in row && isObject(row.value) ? [row.value] : []));
  const reader = new RecordReader(records, context);
  for await (const batch of all) yield batch.map((row) => ('value' in row ? reader.read(row) : row));
}

/** How to read the records that have one set of keys. */
interface Shape {
  names: string[];
  columns: Positions;
  layout: Layout;
}

/** The fields that the file's first records have, and those of them that were chosen. */
interface Fields {
  names: string[];
  chosen: Positions;
  notText: Set<string>;
}

/** Reads records by the fields that were chosen for the file. One that lacks a field falls back on standard names. */
class RecordReader {
  private readonly shapes = new Map<string, Shape>();
  private fields: Fields | undefined;
  private isFirstPost = true;
  private readonly hasDetailOptions: boolean;

  constructor(
    private readonly sample: JsonObject[],
    private readonly context: FileContext,
  ) {
    this.hasDetailOptions = COLUMN_ROLES.some((role) => context.options[`${role}Column`] !== undefined);
  }

  read({ row, value, includes }: JsonRecord & { row: number }): Row {
    if (!isObject(value)) return { row, message: 'is not a JSON object' };
    const { textColumn } = this.context.options;
    const post = networkPost(row, value, includes);
    // X's users and counts are no posts, whatever their descriptions say.
    if (!post && includes && textColumn === undefined && typeof value.text !== 'string')
      return noText(row, value);
    // A post from X can have several texts, and `text` may be cut short. So naming `text` selects that field.
    const isOwnText = textColumn === undefined || (!post?.draft.fromX && textColumn === post?.columns.text);
    if (!post || !isOwnText) return this.byFields(row, value);

    if (this.isFirstPost && !this.hasDetailOptions) this.context.columns ??= post.columns;
    this.nameFormat(post.format);
    return this.hasDetailOptions ? this.withOptions(post.draft, this.byFields(row, value)) : post.draft;
  }

  /** A network's post keeps its text and id, but takes other parts from the fields that the options name. */
  private withOptions(post: Draft, byFields: Row): Draft {
    if ('message' in byFields) return post;
    const roles = COLUMN_ROLES.filter((role) => role !== 'text' && role !== 'id');
    const named = roles.filter((role) => this.context.options[`${role}Column`] !== undefined);
    return { ...post, ...Object.fromEntries(named.map((role) => [role, byFields[role]])) };
  }

  private byFields(row: number, record: JsonObject): Row {
    const keys = Object.keys(record);
    if (keys.length > MAX_COLUMNS) return { row, message: `has more than ${MAX_COLUMNS} fields` };
    const { names, columns, layout } = this.shapeOf(keys);

    // A photo in a chat has a sender and a time like any message, but no text.
    const isPostWithoutText = this.fields!.chosen.text >= 0 && Math.max(columns.title, columns.date) >= 0;
    if (columns.text < 0 && !isPostWithoutText) return noText(row, record);
    const text = columns.text < 0 ? '' : textOf(fieldOf(record, names[columns.text]!));
    if (text === undefined) return { row, message: 'text must be a string' };

    this.nameFormat(layout.format);
    return layout.read(row, (column) => {
      if (column < 0) return '';
      if (column === columns.text) return text;
      return cellOf(
        fieldOf(record, names[column]!),
        column === columns.author || column === columns.hashedAuthor,
      );
    });
  }

  private shapeOf(keys: string[]): Shape {
    const key = keys.join('\0');
    let shape = this.shapes.get(key);
    if (shape === undefined) {
      const fields = (this.fields ??= this.chooseFields());
      const own = new Set(keys);
      const names = [
        ...keys,
        ...fields.names.filter((name) => !own.has(name) && own.has(name.split('.')[0]!)),
      ];
      const columns = Object.fromEntries(
        PARTS.map((part) => [part, this.find(part, keys, names, fields)]),
      ) as Positions;
      if (columns.clock === columns.date) columns.clock = -1;
      shape = { names, columns, layout: layoutOf(keys, columns, 'json') };
      if (this.shapes.size >= MOST_SHAPES || key.length > 65_536) this.shapes.clear();
      this.shapes.set(key, shape);
    }
    return shape;
  }

  private chooseFields(): Fields {
    const columns = jsonColumns(this.sample.splice(0), this.context.options);
    const notText = columns.filter(
      (column) => REPLY.test(column.words) || (column.values.length > 0 && !holdsWords(column)),
    );
    return {
      names: columns.map(({ name }) => name),
      chosen: chooseColumns(columns, this.context),
      notText: new Set(notText.map(({ name }) => name)),
    };
  }

  private find(
    part: Part,
    keys: string[],
    names: string[],
    { names: known, chosen, notText }: Fields,
  ): number {
    const at = chosen[part] < 0 ? -1 : names.indexOf(known[chosen[part]]!);
    const wanted =
      part === 'clock' || part === 'hashedAuthor' ? undefined : this.context.options[`${part}Column`];
    if (at >= 0 || wanted !== undefined) return at >= 0 ? at : columnNamed(names, wanted!);

    // A field that the first records had, but that was not chosen, is not chosen now either.
    const open = chosen[part] < 0 ? keys.map((key) => (known.includes(key) ? '' : key)) : keys;
    switch (part) {
      case 'text':
        return standardTexts(open.map((name) => (notText.has(name) ? '' : name)))[0] ?? -1;
      case 'id':
        return standardId(open, known[chosen.text]);
      case 'hashedAuthor':
        return standardColumn(open, 'author');
      case 'date':
      case 'clock':
      case 'author':
      case 'url':
      case 'language':
        return standardColumn(open, part);
      default:
        return -1;
    }
  }

  private nameFormat(format: string | undefined): void {
    if (this.isFirstPost && format && this.context.format.startsWith('json')) this.context.format = format;
    this.isFirstPost = false;
  }
}

function noText(row: number, record: JsonObject): Row {
  return { row, message: `has no text field, only ${listed(Object.keys(record)) || '{}'}` };
}
