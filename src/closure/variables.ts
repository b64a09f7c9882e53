import { builtinGlobals } from '../support/globals';
import { isEsModule } from '../support/modules';
import type { AnyFunction, Fields } from '../values/kinds';
import { membersUsed } from './function-source';
import type { Scope, SourceLocation } from './inspector';
import { referenceTo, refreshReferences } from './reference-index';

export type Lookup =
  | { readonly kind: 'builtin' | 'missing' }
  | { readonly kind: 'found'; readonly value: unknown; readonly depth: number };

function declares({ description, object }: Scope, name: string): boolean {
  return description === 'Global' || description.startsWith('With') ? name in object : Object.hasOwn(object, name);
}

export function lookUp(name: string, scopes: readonly Scope[]): Lookup {
  const depth = scopes.findIndex(scope => declares(scope, name));
  const isGlobal = depth < 0 || scopes[depth].description === 'Global';
  if (isGlobal && builtinGlobals().has(name)) return { kind: 'builtin' };
  return depth < 0 ? { kind: 'missing' } : { kind: 'found', value: scopes[depth].object[name], depth };
}

/**
 * Compilers turn `limit` into `exports.limit` and `clean` into `helpers_1.clean`. The user named one export, so only
 * that one travels, and not its neighbours, among which may be the context.
 * The result is `undefined` while one of those exports has no value yet.
 */
export function narrowModule(value: unknown, name: string, fn: AnyFunction, deferring: boolean): unknown {
  if (!isEsModule(value)) return value;
  refreshReferences();
  const members = referenceTo(value) ? undefined : membersUsed(Function.prototype.toString.call(fn), name);
  if (!members) return value;
  const entries = members.map(member => [member, (value as Fields)[member]]);
  return deferring && entries.some(([, each]) => each === undefined) ? undefined : Object.fromEntries(entries);
}

interface Variable {
  readonly number: number;
  readonly value: unknown;
  readonly users: Set<string>;
}

/**
 * Numbers the captured variables, so that functions which share one still share it in a task. V8 gives scopes no
 * identity, so two are the same when script, depth, name and value agree. The exception is one function met twice with
 * the variable in its innermost scope: then its factory ran twice, and made two variables.
 */
export class VariableNumbers {
  private readonly variables = new Map<string, Variable[]>();
  private count = 0;

  numberOf(name: string, lookup: Lookup, scopes: readonly Scope[], location: SourceLocation): number {
    const { value, depth } = lookup.kind === 'found' ? lookup : { value: undefined, depth: scopes.length - 1 };
    const outer = scopes.slice(depth).filter(({ description }) => description !== 'Global' && description !== 'Script');
    const key = outer.length === 0 ? name : `${location.scriptId} ${outer.length} ${name}`;
    const madeByCall = depth === 0 && (outer.length > 1 || /\(|Block/.test(outer[0]?.description ?? ''));
    const user = `${location.lineNumber}:${location.columnNumber}`;
    const candidates = this.variables.get(key) ?? [];
    this.variables.set(key, candidates);
    let variable = candidates.slice(-8).findLast(candidate => Object.is(candidate.value, value));
    if (!variable || (madeByCall && variable.users.has(user))) {
      candidates.push((variable = { number: this.count++, value, users: new Set() }));
    }
    variable.users.add(user);
    return variable.number;
  }
}
