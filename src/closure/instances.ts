import { types } from 'node:util';
import { Untravelable } from '../values/codec/graph-writer';
import { type AnyFunction, builtinTag, classOwning } from '../values/kinds';
import { knownClassId } from './class-registry';
import { analyseSource } from './function-source';
import { inspectFunction, scriptFile } from './inspector';
import { rebuildWith } from './rebuilders';
import type { Rebuild } from './travel';

export const CREATE_IN_TASK = 'Create it inside the task, once for each partition with mapPartitions.';
export const PRIVATE_REMEDY =
  "Run the code that declares the class with tspark-shell or tspark-submit, use TypeScript's private instead, " +
  'or pass plain data.';

/** Built-in classes whose whole state the codec can see. */
const COPYABLE =
  /^(Object|Array|Map|Set|Date|RegExp|Number|String|Boolean|BigInt|Symbol|\w*Error|EventEmitter|Buffer|FastBuffer|\w+Array|ArrayBuffer|DataView)$/;
const PRIVATE_ACCESS = /\.\s*#/;
const PRIVATE_IN_WEAK_MAP = /_classPrivateField|__privateGet/;

const REMEDIES: Record<string, string> = {
  Promise: 'Await it first, and use its result.',
  WeakMap: 'Use a Map instead.',
  WeakSet: 'Use a Set instead.',
  SharedArrayBuffer: 'Executors are separate processes: copy it into an ArrayBuffer.',
};

function refuse(kind: string, remedy = REMEDIES[kind] ?? CREATE_IN_TASK): never {
  throw new Untravelable(`${/^[AEIO]/i.test(kind) ? 'an' : 'a'} ${kind}`, remedy);
}

export function isNative(source: string): boolean {
  return /\{\s*\[native code\]\s*\}$/.test(source);
}

function isBuiltinClass(owner: AnyFunction, source: string): boolean {
  if (isNative(source)) return true;
  const location = knownClassId(owner) === undefined ? inspectFunction(owner).location : undefined;
  return location !== undefined && scriptFile(location.scriptId).startsWith('node:');
}

const copyablePrototypes = new WeakSet<object>();

/** Throws for an object that would arrive hollow, because part of its state is not in its properties. */
export function checkCopyable(value: object): void {
  if (types.isProxy(value)) refuse('Proxy', 'Copy its contents into a plain object.');
  const first = Object.getPrototypeOf(value) as object | null;
  if (first === null || copyablePrototypes.has(first)) return;
  if (/Iterator|Generator/.test(builtinTag(value)))
    refuse('iterator', 'Turn it into an array first, as in [...items].');
  let name: string | undefined;
  for (let prototype: object | null = first; prototype !== null; prototype = Object.getPrototypeOf(prototype)) {
    const owner = classOwning(prototype);
    if (!owner) continue;
    name ||= owner.name;
    const source = Function.prototype.toString.call(owner);
    if (isBuiltinClass(owner, source)) {
      if (!COPYABLE.test(owner.name) && !types.isNativeError(value)) refuse(name);
    } else if (
      PRIVATE_IN_WEAK_MAP.test(source) ||
      (PRIVATE_ACCESS.test(source) && analyseSource(source).hasPrivateFields)
    ) {
      throw new Untravelable(`an instance of ${name}, whose #private fields cannot be read`, PRIVATE_REMEDY);
    }
  }
  copyablePrototypes.add(first);
}

function constructorArguments(value: object, tag: string): unknown[] | undefined {
  if (tag === 'URL' || tag === 'URLSearchParams') return [String(value)];
  if (tag === 'TextEncoder') return [];
  if (tag === 'TextDecoder') {
    const { encoding, fatal, ignoreBOM } = value as InstanceType<typeof TextDecoder>;
    return [encoding, { fatal, ignoreBOM }];
  }
  if (!tag.startsWith('Intl.') || !('resolvedOptions' in value)) return undefined;
  const options = (value as Intl.Collator).resolvedOptions();
  return [options.locale, options];
}

/** How to make an equal copy of the built-in objects that hide their state but are defined by a few arguments. */
export function rebuildOfBuiltin(value: object): Rebuild | undefined {
  const tag = builtinTag(value);
  const args = tag === 'Object' ? undefined : constructorArguments(value, tag);
  const isSubclass = value.constructor?.name !== tag.replace('Intl.', '');
  return args && !isSubclass ? rebuildWith('constructed', value.constructor, JSON.stringify(args)) : undefined;
}
