import { types } from 'node:util';
import { builtinTag, bytesOf, type Fields, isPlainObject, originalPrototype } from './kinds';

/** What stands for an object whose state is not in its fields. */
export function hiddenState(value: object): unknown {
  if (types.isDate(value)) return value.getTime();
  if (types.isBoxedPrimitive(value)) return value.valueOf();
  if (types.isAnyArrayBuffer(value)) return new Uint8Array(value);
  if (types.isDataView(value)) return bytesOf(value);
  return /^(RegExp|URL|URLSearchParams)$/.test(builtinTag(value)) ? String(value) : undefined;
}

/** The fields that make up an object's value. For an instance they include the compiled `#private` ones. */
export function valueFields(value: object): string[] {
  if (isPlainObject(value)) return Object.keys(value);
  const names = Object.getOwnPropertyNames(value);
  return types.isNativeError(value) ? names.filter(name => name !== 'stack') : names;
}

function equalElements(a: ArrayLike<unknown>, b: ArrayLike<unknown>): boolean {
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i] && !equalValues(a[i], b[i])) return false;
  return true;
}

function equalInAnyOrder(a: unknown[], b: unknown[]): boolean {
  if (a.length !== b.length) return false;
  return a.every(item => {
    const at = b.findIndex(other => equalValues(item, other));
    return at >= 0 && b.splice(at, 1).length > 0;
  });
}

function equalFields(a: object, b: object): boolean {
  const names = valueFields(a);
  if (names.length !== valueFields(b).length) return false;
  return names.every(name => Object.hasOwn(b, name) && equalValues((a as Fields)[name], (b as Fields)[name]));
}

function equalObjects(a: object, b: object): boolean {
  if (Array.isArray(a) || Array.isArray(b)) return Array.isArray(a) && Array.isArray(b) && equalElements(a, b);
  if (isPlainObject(a) || isPlainObject(b)) return isPlainObject(a) && isPlainObject(b) && equalFields(a, b);
  const isOrdinary = builtinTag(a) === 'Object';
  if (!isOrdinary && types.isTypedArray(a))
    return builtinTag(a) === builtinTag(b) && equalElements(a, b as ArrayLike<unknown>);
  const state = isOrdinary ? undefined : hiddenState(a);
  if (state !== undefined) return builtinTag(a) === builtinTag(b) && equalValues(state, hiddenState(b));
  if (originalPrototype(Object.getPrototypeOf(a)) !== originalPrototype(Object.getPrototypeOf(b))) return false;
  if (!isOrdinary && (types.isMap(a) || types.isSet(a)) && !equalInAnyOrder([...a], [...(b as Iterable<unknown>)]))
    return false;
  return equalFields(a, b);
}

/** Equality by value: the rule for keys, and for the elements of `distinct` and the set operations. */
export function equalValues(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (typeof a === 'object') return a !== null && typeof b === 'object' && b !== null && equalObjects(a, b);
  // Copies of one method, as in a field that holds an arrow function, must not keep their owners apart.
  if (typeof a === 'function') return typeof b === 'function' && String(a) === String(b);
  return a !== a && b !== b;
}
