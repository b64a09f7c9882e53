import { types } from 'node:util';
import type { Fields } from './kinds';

const SAMPLES = 8;
const MAX_DEPTH = 6;

/** The heap bytes of the items of a list and their slots, judged from evenly spread samples. */
export function estimateItems(items: ArrayLike<unknown>, samples = SAMPLES, depth = 0): number {
  const { length } = items;
  const count = Math.min(length, samples);
  let total = 0;
  for (let i = 0; i < count; i++) {
    // Not `items[i]`: compiled code that has seen arrays of objects would box the user's arrays of numbers.
    total += estimateSize(Reflect.get(items, Math.floor(((i + 0.5) * length) / count)), depth + 1);
  }
  return length === 0 ? 0 : length * (8 + total / count);
}

function estimateCollection(collection: Map<unknown, unknown> | Set<unknown>, depth: number): number {
  let total = 0;
  let count = 0;
  for (const entry of collection) {
    total += estimateSize(entry, depth + 1);
    if (++count === SAMPLES) break;
  }
  return 160 + (count === 0 ? 0 : collection.size * (24 + total / count));
}

/** About how many bytes of heap a value keeps alive. The cost is bounded, however large the value. */
export function estimateSize(value: unknown, depth = 0): number {
  if (typeof value === 'string') return (value.length < 13 ? 20 : 48) + value.length;
  if (typeof value === 'number') return (value | 0) === value ? 0 : 12;
  if (typeof value === 'bigint') return 32;
  if (typeof value !== 'object' || value === null) return 0;
  if (depth > MAX_DEPTH) return 64;
  if (Array.isArray(value)) return 48 + estimateItems(value, depth < 3 ? SAMPLES : 2, depth);
  if (ArrayBuffer.isView(value) || types.isAnyArrayBuffer(value)) return 200 + value.byteLength;
  if (types.isMap(value) || types.isSet(value)) return estimateCollection(value, depth);
  const names = Object.getOwnPropertyNames(value);
  // Data properties only: a getter is the user's code, and may do anything.
  const stride = Math.ceil(names.length / (depth < 3 ? 32 : 4));
  let total = 32;
  for (let i = 0; i < names.length; i += stride) {
    const field: Fields[string] = Object.getOwnPropertyDescriptor(value, names[i])?.value;
    total += stride * ((names.length > 128 ? 64 : 8) + estimateSize(field, depth + 1));
  }
  return total;
}
