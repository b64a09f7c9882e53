import { types } from 'node:util';
import type { Fields } from '../kinds';
import type { ByteWriter } from './bytes';
import { type CodeWriter, GraphWriter } from './graph-writer';
import { Column, MAX_COLUMN_DEPTH } from './tags';

const LONGEST_TUPLE = 8;
const MOST_FIELDS = 256;
const LONGEST_TEXT = 2 ** 27;
/** Bounds the work spent on a wide cyclic graph before the depth limit gives it away. */
const MOST_NESTED_OBJECTS = 2 ** 20;
const PROBED_OBJECTS = 64;

/** Values that cannot lead back to the record that holds them. */
function isLeaf(value: unknown): boolean {
  if (typeof value !== 'object') return typeof value !== 'function';
  return value === null || ArrayBuffer.isView(value) || types.isDate(value);
}

/** Looks in one record for what columns would lose: an object met twice, holes, named array items, symbol keys. */
function isSimpleTree(record: unknown): boolean {
  if (isLeaf(record)) return true;
  const objects = new Set([record as object]);
  let probed = 0;
  for (const object of objects) {
    if (++probed > PROBED_OBJECTS) break;
    const isArray = Array.isArray(object);
    const children = isArray ? object.slice(0, PROBED_OBJECTS) : Object.values(object);
    const listed = isArray && object.length > PROBED_OBJECTS;
    if (!listed && Reflect.ownKeys(object).length !== children.length + Number(isArray)) return false;
    for (const child of children) {
      if (isLeaf(child)) continue;
      if (objects.has(child)) return false;
      objects.add(child);
    }
  }
  return true;
}

function pluck(rows: readonly unknown[], key: string | number): unknown[] {
  const column = new Array<unknown>(rows.length);
  if (typeof key === 'number') for (let i = 0; i < rows.length; i++) column[i] = (rows[i] as unknown[])[key];
  else for (let i = 0; i < rows.length; i++) column[i] = (rows[i] as Fields)[key];
  return column;
}

function hasFields(value: unknown, names: readonly string[]): boolean {
  if (typeof value !== 'object' || value === null || Object.getPrototypeOf(value) !== Object.prototype) return false;
  let count = 0;
  for (const name in value) if (name !== names[count++]) return false;
  return count === names.length;
}

/** Each method writes a column of one form and says so, or finds that the values do not fit it. */
class ColumnWriter {
  constructor(
    private readonly out: ByteWriter,
    private readonly code: CodeWriter,
  ) {}

  column(values: readonly unknown[], depth: number): boolean {
    const start = this.out.length;
    if (depth <= MAX_COLUMN_DEPTH && this.uniform(values, depth)) return true;
    this.out.length = start;
    if (values.every(isLeaf)) return this.general(values);
    return depth <= MAX_COLUMN_DEPTH && values.includes(null) && this.nullable(values, depth);
  }

  general(values: readonly unknown[]): true {
    this.out.byte(Column.Values);
    const graph = new GraphWriter(this.out, this.code);
    for (let i = 0; i < values.length; i++) graph.root(values[i]);
    return true;
  }

  private uniform(values: readonly unknown[], depth: number): boolean {
    const first = values[0];
    if (typeof first === 'number') return this.numbers(values);
    if (typeof first === 'string') return this.strings(values);
    if (first === null && values.every(value => value === null)) return this.nullable(values, depth);
    if (isLeaf(first) || (depth > 1 && values.length > MOST_NESTED_OBJECTS)) return false;
    return Array.isArray(first) ? this.arrays(values, depth) : this.objects(values, depth);
  }

  private numbers(values: readonly unknown[]): boolean {
    const { out } = this;
    const { length } = values;
    let bits = 0;
    let whole = true;
    for (let i = 0; i < length; i++) {
      const value = values[i];
      if (typeof value !== 'number') return false;
      if (!Object.is(value | 0, value)) whole = false;
      bits |= value;
    }
    const numbers = values as readonly number[];
    const width = !whole ? 8 : bits >>> 8 === 0 ? 1 : 4;
    out.byte(width === 8 ? Column.Floats : width === 4 ? Column.Integers : Column.Bytes);
    const offset = out.reserve(length * width);
    const { view } = out;
    if (width === 8) for (let i = 0; i < length; i++) view.setFloat64(offset + i * 8, numbers[i], true);
    else if (width === 4) for (let i = 0; i < length; i++) view.setInt32(offset + i * 4, numbers[i], true);
    else for (let i = 0; i < length; i++) view.setUint8(offset + i, numbers[i]);
    return true;
  }

  private strings(values: readonly unknown[]): boolean {
    const lengths = new Array<number>(values.length);
    let total = 0;
    for (let i = 0; i < values.length; i++) {
      const value = values[i];
      if (typeof value !== 'string') return false;
      total += lengths[i] = value.length;
    }
    if (total > LONGEST_TEXT) return false;
    this.out.byte(Column.Strings);
    this.numbers(lengths);
    this.out.string(values.join(''));
    return true;
  }

  private arrays(values: readonly unknown[], depth: number): boolean {
    const width = (values[0] as unknown[]).length;
    let sameWidth = true;
    for (let i = 0; i < values.length; i++) {
      const value = values[i];
      if (!Array.isArray(value) || value.constructor !== Array) return false;
      if (value.length !== width) sameWidth = false;
    }
    const rows = values as readonly unknown[][];
    if (!sameWidth || width === 0 || width > LONGEST_TUPLE) return this.lists(rows, depth);
    this.out.byte(Column.Tuples);
    this.out.count(width);
    for (let position = 0; position < width; position++) {
      if (!this.column(pluck(rows, position), depth + 1)) return false;
    }
    return true;
  }

  private lists(rows: readonly unknown[][], depth: number): boolean {
    const lengths = rows.map(row => row.length);
    const total = lengths.reduce((sum, length) => sum + length, 0);
    if (total > MOST_NESTED_OBJECTS && !isLeaf(rows.find(row => row.length > 0)![0])) return false;
    const items: unknown[] = [];
    for (const row of rows) for (let i = 0; i < row.length; i++) items.push(row[i]);
    this.out.byte(Column.Lists);
    this.numbers(lengths);
    return this.column(items, depth + 1);
  }

  private objects(values: readonly unknown[], depth: number): boolean {
    const names = Object.keys(values[0] as object);
    if (names.length === 0 || names.length > MOST_FIELDS) return false;
    for (let i = 0; i < values.length; i++) if (!hasFields(values[i], names)) return false;
    this.out.byte(Column.Objects);
    this.out.count(names.length);
    for (const name of names) this.out.string(name);
    return names.every(name => this.column(pluck(values, name), depth + 1));
  }

  private nullable(values: readonly unknown[], depth: number): boolean {
    this.out.byte(Column.Nullable);
    this.numbers(values.map(value => Number(value !== null)));
    const present = values.filter(value => value !== null);
    return this.column(present, depth + 1);
  }
}

/** Writes a batch of records: as typed columns if they are regular, and otherwise one by one. */
export function writeBatch(out: ByteWriter, records: readonly unknown[], code: CodeWriter): void {
  out.count(records.length);
  const start = out.length;
  const writer = new ColumnWriter(out, code);
  const simple = isSimpleTree(records[0]) && isSimpleTree(records[records.length - 1]);
  if (simple && writer.column(records, 0)) return;
  out.length = start;
  writer.general(records);
}
