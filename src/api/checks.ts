import { promisify } from 'node:util';
import { SparkError } from '../support/errors';
import { currentCallSite } from '../support/stack';
import { preview } from '../support/text';
import { type AnyFunction, builtinTag } from '../values/kinds';

export function badArgument(name: string, value: unknown, expected: string): SparkError {
  return new SparkError('BAD_ARGUMENT', `${name} must be ${expected}, but got ${preview(value, 60)}.`);
}

export function checkWhole(name: string, value: number, least = -Infinity): number {
  if (Number.isSafeInteger(value) && value >= least) return value;
  throw badArgument(name, value, least === -Infinity ? 'a whole number' : `a whole number, at least ${least}`);
}

export function checkPartitionCount(value: number): number {
  return checkWhole('The number of partitions', value, 1);
}

export function optionalPartitionCount(value: number | undefined): number | undefined {
  return value === undefined ? undefined : checkPartitionCount(value);
}

export function checkBoolean(name: string, value: boolean): boolean {
  if (typeof value === 'boolean') return value;
  throw badArgument(name, value, 'true or false');
}

export function checkString(name: string, value: string): string {
  if (typeof value === 'string' && value !== '') return value;
  throw badArgument(name, value, 'a string that is not empty');
}

/** A misspelt option would otherwise be ignored without a word. */
export function checkOptions<T extends object>(options: T, names: readonly (keyof T & string)[]): T {
  if (typeof options !== 'object' || options === null)
    throw badArgument('The options', options, `an object with ${names.join(', ')}`);
  const unknown = Object.keys(options).find(name => !(names as readonly string[]).includes(name));
  if (unknown === undefined) return options;
  throw new SparkError('BAD_ARGUMENT', `Unknown option '${unknown}'. The options are ${names.join(', ')}.`);
}

export function checkFraction(fraction: number, withReplacement: boolean): number {
  if (typeof fraction === 'number' && fraction >= 0 && fraction <= (withReplacement ? 2 ** 31 : 1)) return fraction;
  throw badArgument('The fraction', fraction, withReplacement ? 'a number, at least 0' : 'a number from 0 to 1');
}

export function seedOf(seed: number | bigint | undefined): bigint {
  if (seed === undefined) return BigInt(Math.floor(Math.random() * Number.MAX_SAFE_INTEGER));
  return typeof seed === 'bigint' ? seed : BigInt(checkWhole('The seed', seed));
}

export function isAsync(fn: object): boolean {
  return builtinTag(fn).startsWith('Async') || (fn as Record<symbol, unknown>)[promisify.custom] === fn;
}

export function checkFunction(fn: unknown): asserts fn is AnyFunction {
  if (typeof fn !== 'function') throw badArgument(`The argument of ${currentCallSite().operation}`, fn, 'a function');
}

export function checkSynchronous(fn: unknown): void {
  checkFunction(fn);
  if (!isAsync(fn)) return;
  throw new SparkError(
    'BAD_ARGUMENT',
    `${currentCallSite().operation} does not await, so it cannot take an async function. Use mapPartitions, as in ` +
      'mapPartitions(async function* (items) { for (const x of items) yield await f(x) }).',
  );
}

export function emptyCollection(operation: string): SparkError {
  return new SparkError('EMPTY_COLLECTION', `Cannot take ${operation} of an empty collection. Check isEmpty() first.`);
}
