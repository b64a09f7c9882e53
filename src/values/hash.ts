import { types } from 'node:util';
import { SparkError } from '../support/errors';
import { hiddenState, valueFields } from './equality';
import { builtinTag, type Fields, isPlainObject } from './kinds';

const MAX_KEY_DEPTH = 500;
const double = new Float64Array(1);
const doubleWords = new Int32Array(double.buffer);

/** Spreads every bit of a hash over all the others. */
export function mix(hash: number): number {
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return hash ^ (hash >>> 16);
}

export function hashString(text: string): number {
  let hash = 0x1b873593;
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193);
  return hash;
}

function jvmNumberHash(value: number): number {
  if ((value | 0) === value) return value | 0;
  if (value !== value) return 0x7ff80000;
  double[0] = value;
  return doubleWords[0] ^ doubleWords[1];
}

function hashElements(items: ArrayLike<unknown>, depth: number): number {
  let hash = items.length;
  for (let i = 0; i < items.length; i++) {
    const item = items[i];
    hash = Math.imul(hash ^ (typeof item === 'string' ? hashString(item) : hashValue(item, depth)), 0x2c1b3c6d);
    hash ^= hash >>> 15;
  }
  return hash;
}

function hashObject(value: object, depth: number): number {
  if (depth > MAX_KEY_DEPTH) {
    throw new SparkError('BAD_ARGUMENT', 'A key contains itself, so it cannot be compared. Use an id as the key.');
  }
  if (Array.isArray(value)) return hashElements(value, depth);
  // Sums, because the order of fields and entries does not count.
  let hash = 0x3c6ef372;
  if (!isPlainObject(value) && builtinTag(value) !== 'Object') {
    if (types.isTypedArray(value)) return hashElements(value, depth);
    const state = hiddenState(value);
    if (state !== undefined) return hashValue(state, depth);
    if (types.isMap(value) || types.isSet(value)) {
      for (const entry of value) hash = (hash + mix(hashValue(entry, depth))) | 0;
    }
  }
  for (const name of valueFields(value)) {
    hash = (hash + mix(hashString(name) ^ hashValue((value as Fields)[name], depth))) | 0;
  }
  return hash;
}

/** A hash that is the same for equal values, in every process. */
export function hashValue(value: unknown, depth = 0): number {
  if (typeof value === 'string') return hashString(value);
  if (typeof value === 'number') return jvmNumberHash(value);
  if (typeof value === 'object') return value === null ? 0 : hashObject(value, depth + 1);
  if (typeof value === 'boolean') return value ? 1231 : 1237;
  if (typeof value === 'bigint') return Number(BigInt.asIntN(32, value ^ (value >> 32n)));
  return 0;
}

/** The hash that places a key in a partition. For primitives it is the JVM's `hashCode`. */
export function partitionHash(key: unknown): number {
  if (typeof key !== 'string') return typeof key === 'object' ? mix(hashValue(key)) : hashValue(key);
  let hash = 0;
  for (let i = 0; i < key.length; i++) hash = (Math.imul(hash, 31) + key.charCodeAt(i)) | 0;
  return hash;
}
