import { damaged } from '../support/errors';
import { ByteReader } from '../values/codec/bytes';
import { type CodeReader, GraphReader, type Head } from '../values/codec/graph-reader';
import type { AnyFunction } from '../values/kinds';
import { classById, registerClass } from './class-registry';
import { type ClassSnapshot, type Closure, Recipe } from './closure';
import { codeIdOf, createFunction, type Definition, type UnboundFunction } from './function-factory';
import { Cell } from './rebuilders';
import { resolveReference } from './reference';

interface CapturedVariable {
  readonly name: string;
  readonly assigns: boolean;
  /** What was found at the first action, if the variable had no value before. */
  readonly late: readonly unknown[] | undefined;
  readonly number: number;
}

/** Revived classes stay the same objects from task to task, so that cached instances remain instances. */
const revivedClasses = new WeakMap<AnyFunction, UnboundFunction>();
const codeIds = new WeakMap<AnyFunction, number>();
let currentVersions = new Map<string, number>();

/** A number that functions share if they were revived from the same source. */
export function codeIdentity(fn: AnyFunction): number | string {
  return codeIds.get(fn) ?? fn.name;
}

function readReference(graph: GraphReader): unknown {
  const module = graph.name();
  return resolveReference({ module, path: readValues(graph) as PropertyKey[] });
}

function readValues(graph: GraphReader): unknown[] {
  return Array.from({ length: graph.input.itemCount() }, () => graph.value());
}

function readPrototype(graph: GraphReader, fn: AnyFunction | undefined): void {
  const isOwn = graph.value();
  const prototype = graph.value() as object | undefined;
  if (fn && prototype !== undefined) {
    if (isOwn) Object.setPrototypeOf(fn.prototype, prototype);
    else fn.prototype = prototype;
  }
  if (isOwn) graph.properties(fn?.prototype);
}

export class ClosureReader implements CodeReader {
  private readonly cells = new Map<number, Cell>();

  constructor(
    private readonly late: readonly unknown[][] = [],
    private readonly classVersions: Closure['classVersions'] = {},
  ) {}

  read(graph: GraphReader): Head {
    const recipe = graph.input.byte();
    if (recipe === Recipe.Reference) return { value: readReference(graph) };
    if (recipe === Recipe.Call) return { value: (readReference(graph) as AnyFunction)(...readValues(graph)) };
    if (recipe === Recipe.Source) return this.source(graph);
    if (recipe !== Recipe.KnownClass && recipe !== Recipe.EmbeddedClass) throw damaged(`an unknown recipe ${recipe}`);
    const id = graph.name();
    const bytes = recipe === Recipe.EmbeddedClass ? graph.input.bytes() : undefined;
    const value = classById(id) ?? (bytes && revive({ bytes }));
    if (!value) throw damaged('a record belongs to an unknown class');
    return { value };
  }

  private source(graph: GraphReader): Head {
    const { input } = graph;
    const [form, code, name, classId] = [graph.name(), graph.name(), graph.name(), graph.name()];
    const origin = { sloppy: graph.value() === true, file: graph.name(), line: input.count(), column: input.count() };
    const captured = Array.from({ length: input.itemCount() }, (): CapturedVariable => ({
      name: graph.name(),
      assigns: graph.value() === true,
      late: this.late[input.count() - 1],
      number: input.count(),
    }));
    // A name that was never declared stays unbound, and fails in the task as it would have at home.
    const bound = captured.filter(({ assigns, late }) => assigns || late?.length !== 0);
    const definition = { form, code, ...origin, names: bound.map(variable => variable.name) };
    const [parent, computedKeys] = [graph.value(), readValues(graph)];
    const create = (): UnboundFunction => createFunction(definition, parent, computedKeys);
    const unbound = classId === '' ? create() : this.classFor(classId, definition, create);
    if (unbound) {
      codeIds.set(unbound.fn, unbound.codeId);
      if (name !== '' && unbound.fn.name !== name) Object.defineProperty(unbound.fn, 'name', { value: name });
    }

    const contents = (): void => {
      for (const variable of captured) {
        const value = graph.value();
        const set = unbound?.setters[bound.indexOf(variable)];
        if (set) this.bind(variable, variable.late ? variable.late[0] : value, set);
      }
      graph.properties(unbound?.fn);
      readPrototype(graph, unbound?.fn);
    };
    return { value: unbound?.fn ?? classById(classId), contents };
  }

  /** Gives nothing if this process has the original, which is then left as it is. */
  private classFor(id: string, definition: Definition, create: () => UnboundFunction): UnboundFunction | undefined {
    const known = classById(id);
    const earlier = known && revivedClasses.get(known);
    if (known && !earlier) return undefined;
    // A function that took the class with other values than the stage's latest gets a copy of its own.
    const isCurrent = (this.classVersions?.[id] ?? currentVersions.get(id)) === currentVersions.get(id);
    if (earlier && isCurrent && earlier.codeId === codeIdOf(definition)) return earlier;
    const created = create();
    revivedClasses.set(created.fn, created);
    registerClass(id, created.fn, isCurrent);
    return created;
  }

  private bind({ assigns, number }: CapturedVariable, value: unknown, set: (value: unknown) => void): void {
    const cell = this.cells.get(number) ?? new Cell(value);
    this.cells.set(number, cell);
    set(assigns ? cell : value);
    if (!assigns) cell.copies.push(set);
  }
}

/** A fresh copy of what was captured. */
export function revive<T>({ bytes, late, classVersions }: Closure): T {
  const lateValues = late && revive<unknown[][]>({ bytes: late, classVersions });
  return new GraphReader(new ByteReader(bytes), new ClosureReader(lateValues, classVersions)).root() as T;
}

/** Readies a stage's classes for a task, giving their statics and captured variables their first values again. */
export function reviveClasses(snapshots: readonly ClassSnapshot[]): void {
  currentVersions = new Map(snapshots.map(({ id, version }) => [id, version]));
  for (const { closure } of snapshots.toSorted((a, b) => a.version - b.version)) revive(closure);
}
