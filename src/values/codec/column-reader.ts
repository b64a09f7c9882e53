import { damaged } from '../../support/errors';
import type { ByteReader } from './bytes';
import { type CodeReader, GraphReader } from './graph-reader';
import { rowBuilder } from './row-builder';
import { Column, MAX_COLUMN_DEPTH } from './tags';

class ColumnReader {
  constructor(
    private readonly input: ByteReader,
    private readonly code: CodeReader,
  ) {}

  column(count: number, depth: number): unknown[] {
    const { input } = this;
    if (depth > MAX_COLUMN_DEPTH + 1) throw damaged('columns are nested too deeply');
    const form = input.byte();
    input.plausible(count);
    switch (form) {
      case Column.Strings:
        return this.strings(count);
      case Column.Tuples:
        return this.rows(input.itemCount(), count, depth);
      case Column.Objects: {
        const names = Array.from({ length: input.itemCount() }, () => input.string());
        return this.rows(names, count, depth);
      }
      case Column.Lists:
        return this.lists(count, depth);
      case Column.Nullable: {
        const flags = this.numbers(input.byte(), count);
        const present = this.column(flags.filter(Boolean).length, depth + 1);
        let next = 0;
        return flags.map(flag => (flag ? present[next++] : null));
      }
      case Column.Values: {
        const graph = new GraphReader(input, this.code);
        return Array.from({ length: count }, () => graph.root());
      }
      default:
        return this.numbers(form, count);
    }
  }

  // One loop and one array literal for each width, so that V8 keeps small integers and doubles in arrays of their own.
  private numbers(form: number, count: number): number[] {
    const { input } = this;
    const { view } = input;
    if (form === Column.Floats) {
      const offset = input.take(count * 8);
      const floats = new Array<number>(count);
      for (let i = 0; i < count; i++) floats[i] = view.getFloat64(offset + i * 8, true);
      return floats;
    }
    if (form !== Column.Integers && form !== Column.Bytes) throw damaged(`an unknown column form ${form}`);
    const offset = input.take(form === Column.Bytes ? count : count * 4);
    const integers = new Array<number>(count);
    if (form === Column.Bytes) for (let i = 0; i < count; i++) integers[i] = view.getUint8(offset + i);
    else for (let i = 0; i < count; i++) integers[i] = view.getInt32(offset + i * 4, true);
    return integers;
  }

  private strings(count: number): string[] {
    const lengths = this.numbers(this.input.byte(), count);
    const text = this.input.string();
    const strings = new Array<string>(count);
    let start = 0;
    for (let i = 0; i < count; i++) strings[i] = text.substring(start, (start += lengths[i]));
    if (start !== text.length) throw damaged('string lengths do not add up');
    return strings;
  }

  private rows(shape: number | string[], count: number, depth: number): unknown[] {
    const width = typeof shape === 'number' ? shape : shape.length;
    if (width === 0) throw damaged('rows have no fields');
    const columns = Array.from({ length: width }, () => this.column(count, depth + 1));
    return rowBuilder(
      shape,
      columns.every(column => typeof column[0] === 'number'),
    )(columns);
  }

  private lists(count: number, depth: number): unknown[] {
    const lengths = this.numbers(this.input.byte(), count);
    const total = lengths.reduce((sum, length) => sum + this.input.plausible(length), 0);
    const items = this.column(total, depth + 1);
    let start = 0;
    return lengths.map(length => items.slice(start, (start += length)));
  }
}

export function readBatch(input: ByteReader, code: CodeReader): unknown[] {
  return new ColumnReader(input, code).column(input.itemCount(), 0);
}
