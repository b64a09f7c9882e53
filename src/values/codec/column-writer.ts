import { types } from 'node:util';
import { builtinTag, classOwning, type Fields } from '../kinds';
import type { ByteWriter } from './bytes';
import { type CodeWriter, GraphWriter } from './graph-writer';
import { writeNumbers } from './numbers';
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

/** The hidden properties that compiled `#private` fields become. */
function privateNames(value: object): string[] {
  return Object.getOwnPropertyNames(value).filter(
    name => name.startsWith('#') && !Object.prototype.propertyIsEnumerable.call(value, name),
  );
}

/** Looks in one record for what columns would lose: an object met twice, holes, named array items, symbol keys. */
function isSimpleTree(record: unknown): boolean {
  if (isLeaf(record)) return true;
  const objects = new Set([record as object]);
  let probed = 0;
  for (const object of objects) {
    if (++probed > PROBED_OBJECTS) break;
    const isArray = Array.isArray(object);
    const children = isArray
      ? object.slice(0, PROBED_OBJECTS)
      : [...Object.keys(object), ...privateNames(object)].map(name => (object as Fields)[name]);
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

function hasFields(value: unknown, prototype: object, names: readonly string[]): boolean {
  if (typeof value !== 'object' || value === null || Object.getPrototypeOf(value) !== prototype) return false;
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
    if (typeof first === 'number') return writeNumbers(this.out, values);
    if (typeof first === 'string') return this.strings(values);
    if (first === null && values.every(value => value === null)) return this.nullable(values, depth);
    if (isLeaf(first) || (depth > 1 && values.length > MOST_NESTED_OBJECTS)) return false;
    return Array.isArray(first) ? this.arrays(values, depth) : this.objects(values, depth);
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
    writeNumbers(this.out, lengths);
    this.out.string(values.join(''));
    return true;
  }

  private arrays(values: readonly unknown[], depth: number): boolean {
    const width = (values[0] as unknown[]).length;
    // The probed records may have had `null` here, as when a pattern does not match every line.
    if (width <= PROBED_OBJECTS && Reflect.ownKeys(values[0] as object).length !== width + 1) return false;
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
    writeNumbers(this.out, lengths);
    return this.column(items, depth + 1);
  }

  private objects(values: readonly unknown[], depth: number): boolean {
    const first = values[0] as object;
    const prototype = Object.getPrototypeOf(first) as object;
    const isInstance = prototype !== Object.prototype;
    if (isInstance && !this.isOrdinaryInstance(first, prototype)) return false;
    const visible = Object.keys(first);
    const names = isInstance ? [...visible, ...privateNames(first)] : visible;
    if (names.length === 0 || names.length > MOST_FIELDS) return false;
    for (let i = 0; i < values.length; i++) if (!hasFields(values[i], prototype, visible)) return false;
    this.out.byte(isInstance ? Column.Instances : Column.Objects);
    this.out.count(names.length);
    for (const name of names) this.out.string(name);
    if (isInstance) {
      this.out.count(visible.length);
      new GraphWriter(this.out, this.code).root(prototype);
    }
    return names.every(name => this.column(pluck(values, name), depth + 1));
  }

  /** Whether it is no more than its class and some fields that can simply be assigned. */
  private isOrdinaryInstance(value: object, prototype: object | null): boolean {
    if (
      !prototype ||
      builtinTag(value) !== 'Object' ||
      !classOwning(prototype) ||
      Object.getOwnPropertySymbols(value).length > 0
    )
      return false;
    const isSimple = ([name, { writable, enumerable }]: [string, PropertyDescriptor]): boolean =>
      writable === true && (enumerable || name.startsWith('#')) && !(name in prototype);
    try {
      return (
        Object.entries(Object.getOwnPropertyDescriptors(value)).every(isSimple) &&
        !this.code.recipeFor(value, undefined)
      );
    } catch {
      // It cannot travel. Written by itself, it is refused with its path.
      return false;
    }
  }

  private nullable(values: readonly unknown[], depth: number): boolean {
    this.out.byte(Column.Nullable);
    writeNumbers(
      this.out,
      values.map(value => Number(value !== null)),
    );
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
