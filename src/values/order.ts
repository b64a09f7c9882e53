import { types } from 'node:util';
import { SparkError } from '../support/errors';
import { preview } from '../support/text';

function isNumeric(value: unknown): value is number | bigint {
  return typeof value === 'number' || typeof value === 'bigint';
}

function compareNumbers(a: number | bigint, b: number | bigint): number {
  if (a < b) return -1;
  if (a > b) return 1;
  return Number(a !== a) - Number(b !== b);
}

function compareElements(a: ArrayLike<unknown>, b: ArrayLike<unknown>): number {
  const shared = Math.min(a.length, b.length);
  for (let i = 0; i < shared; i++) {
    const order = compareValues(a[i], b[i]);
    if (order !== 0) return order;
  }
  return a.length - b.length;
}

/** The natural order. It throws for values that have none, such as objects, or a number beside a string. */
export function compareValues(a: unknown, b: unknown): number {
  if (typeof a === 'string' && typeof b === 'string') return a < b ? -1 : a === b ? 0 : 1;
  if (isNumeric(a) && isNumeric(b)) return compareNumbers(a, b);
  if (Array.isArray(a) && Array.isArray(b)) return compareElements(a, b);
  if (a === null || b === null) return Number(b === null) - Number(a === null);
  if (typeof a === 'boolean' && typeof b === 'boolean') return Number(a) - Number(b);
  if (types.isDate(a) && types.isDate(b)) return compareNumbers(a.getTime(), b.getTime());
  if (types.isTypedArray(a) && types.isTypedArray(b)) return compareElements(a, b);
  throw new SparkError(
    'NOT_ORDERED',
    `Cannot compare ${preview(a, 60)} with ${preview(b, 60)}: these values have no natural order. ` +
      'Give a key function that returns numbers, strings, Dates, booleans or arrays of them, all of one kind.',
  );
}
