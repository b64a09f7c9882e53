import { damaged } from '../../support/errors';
import type { ByteReader, ByteWriter } from './bytes';
import { Column } from './tags';

/** Writes numbers in the narrowest form that holds them all. If any value is no number, it writes nothing and says so. */
export function writeNumbers(out: ByteWriter, values: readonly unknown[]): boolean {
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

/** Each width has a loop and an array of its own, so that V8 keeps the numbers unboxed. */
export function readNumbers(input: ByteReader, count: number, form: number = input.byte()): number[] {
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
