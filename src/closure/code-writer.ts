import { isAbsolute } from 'node:path';
import { promisify } from 'node:util';
import { isPackageFile } from '../support/installation';
import { ByteWriter } from '../values/codec/bytes';
import { type CodeWriter, type Contents, GraphWriter, Untravelable } from '../values/codec/graph-writer';
import type { AnyFunction, Fields } from '../values/kinds';
import { classIdOf, knownClassId } from './class-registry';
import { Recipe } from './closure';
import { codeWatcher } from './code-use';
import { analyseSource } from './function-source';
import { type FunctionInternals, inspectFunction, knownScriptFile, scriptFile } from './inspector';
import { checkCopyable, CREATE_IN_TASK, isNative, rebuildOfBuiltin } from './instances';
import { rebuildWith } from './rebuilders';
import { GLOBAL, moduleName, type Reference } from './reference';
import { referenceTo, refreshReferences, searchReference } from './reference-index';
import { type LateLookup, type SourceFunction, writeSource } from './source-writer';
import { type Cargo, type Rebuild, TRAVEL, type Traveller } from './travel';
import { VariableNumbers } from './variables';

type Writing = (graph: GraphWriter) => Contents | void;

export interface CodeWriterOptions {
  /**
   * For records, whose classes are written once rather than with each instance: whether the reader will know the
   * class by its id. Closures leave it out, and hold their classes in line.
   */
  readonly readerKnows?: (userClass: AnyFunction, id: string) => boolean;
  /** Whether variables with no value yet are left for later. */
  readonly defers?: boolean;
}

function writeReference({ module, path }: Reference, graph: GraphWriter): void {
  if (isAbsolute(module)) codeWatcher()?.usesFile(module);
  graph.name(module);
  graph.out.count(path.length);
  for (const key of path) graph.value(key);
}

function byReference(reference: Reference): Writing {
  return graph => {
    graph.out.byte(Recipe.Reference);
    writeReference(reference, graph);
  };
}

function standardStream(value: object): Reference | undefined {
  const { fd } = value as { fd?: unknown };
  const name = fd === 1 ? 'stdout' : fd === 2 ? 'stderr' : undefined;
  return name && process[name] === value ? { module: GLOBAL, path: ['process', name] } : undefined;
}

/** Node's own function factories, recognised by what their products close over. */
function rebuildOfWrapper(fn: AnyFunction, { bound, scopes }: FunctionInternals): Rebuild | undefined {
  if (bound) return rebuildWith('bound', ...bound);
  const { original, mod } = scopes[0]?.object ?? {};
  if ((fn as unknown as Fields)[promisify.custom] === fn && typeof original === 'function') {
    return rebuildWith('promisified', original);
  }
  const file = (mod as { filename?: unknown } | undefined)?.filename;
  return fn.name === 'require' && typeof file === 'string' ? rebuildWith('requireFrom', file) : undefined;
}

/** Classes found to come from Node or a package, so that their instances cost no further search. */
const foreignClasses = new WeakMap<AnyFunction, Reference>();

/** Decides how each function and special object travels, and notes what it met on the way. */
export class ClosureWriter implements CodeWriter {
  inspectsEverything: boolean;
  readonly classes = new Set<AnyFunction>();
  readonly cargo = new Set<Cargo>();
  readonly lateLookups: LateLookup[] = [];
  /** The captured variables that the user's functions assign to. */
  readonly assignedNames = new Set<string>();
  private readonly variables = new VariableNumbers();
  private readonly embedded = new Set<string>();
  private refreshed = false;

  constructor(private readonly options: CodeWriterOptions = {}) {
    this.inspectsEverything = options.readerKnows === undefined;
  }

  recipeFor(value: object, holder: object | undefined): Writing | undefined {
    if (TRAVEL in value) return this.byCall((value as Traveller)[TRAVEL]());
    if (typeof value === 'function') return this.functionRecipe(value, holder);
    const reference = this.inspectsEverything ? (this.referenceTo(value) ?? standardStream(value)) : undefined;
    if (reference) return byReference(reference);
    const rebuild = rebuildOfBuiltin(value);
    if (rebuild) return this.byCall(rebuild);
    checkCopyable(value);
    return undefined;
  }

  private referenceTo(value: object): Reference | undefined {
    if (!this.refreshed) refreshReferences();
    this.refreshed = true;
    return referenceTo(value);
  }

  private byCall({ file, name, args, cargo }: Rebuild): Writing {
    if (cargo) this.cargo.add(cargo);
    if (name === 'requireFrom' || name === 'importerFrom') codeWatcher()?.resolvesFrom(args[0] as string);
    // A bound method finds its `super` through the receiver.
    const holder = name === 'bound' ? (Object(args[1]) as object) : undefined;
    return graph => {
      graph.out.byte(Recipe.Call);
      writeReference({ module: moduleName(file), path: [name] }, graph);
      graph.out.count(args.length);
      for (const arg of args) graph.value(arg, undefined, holder);
    };
  }

  private functionRecipe(fn: AnyFunction, holder: object | undefined): Writing {
    const foreign = foreignClasses.get(fn);
    if (foreign) return byReference(foreign);
    const knownId = knownClassId(fn);
    if (knownId !== undefined && this.options.readerKnows) return this.classOfRecord(fn, knownId);

    const internals = inspectFunction(fn);
    const { location } = internals;
    const knownFile = location && knownScriptFile(location.scriptId);
    const isUserCode = knownFile !== undefined && !knownFile.startsWith('node:') && !isPackageFile(knownFile);
    let reference = isUserCode ? undefined : this.referenceTo(fn);
    const rebuild = isUserCode || reference ? undefined : rebuildOfWrapper(fn, internals);
    if (rebuild) return this.byCall(rebuild);

    const text = Function.prototype.toString.call(fn);
    const file = reference || !location ? '' : scriptFile(location.scriptId);
    const fromNode = !location || isNative(text) || file.startsWith('node:');
    if (!reference && (fromNode || isPackageFile(file))) reference = searchReference(fn, fromNode ? undefined : file);
    if (reference) {
      foreignClasses.set(fn, reference);
      return byReference(reference);
    }
    if (fromNode) throw new Untravelable(`the native function ${fn.name || '(anonymous)'}`, CREATE_IN_TASK);
    return this.bySource({ fn, source: analyseSource(text), scopes: internals.scopes, location, file, holder });
  }

  private bySource(subject: Omit<SourceFunction, 'classId'>): Writing {
    const { fn, source, file } = subject;
    const hasMethods = Object.hasOwn(fn, 'prototype') && Reflect.ownKeys(Object(fn.prototype)).length > 1;
    const constructs = source.form === 'class' || (Object.hasOwn(fn, 'prototype') && source.usesThis) || hasMethods;
    const classId = constructs ? classIdOf(fn) : '';
    if (constructs && this.options.readerKnows) return this.classOfRecord(fn, classId);
    if (constructs) this.classes.add(fn);
    if (!isPackageFile(file)) for (const name of source.assignedNames) this.assignedNames.add(name);
    codeWatcher()?.usesSource(source.code, file);
    this.inspectsEverything = true;
    const lateLookups = this.options.defers ? this.lateLookups : undefined;
    return graph => writeSource(graph, { ...subject, classId }, this.variables, lateLookups);
  }

  private classOfRecord(userClass: AnyFunction, id: string): Writing {
    const known = this.embedded.has(id) || this.options.readerKnows!(userClass, id);
    return graph => {
      graph.out.byte(known ? Recipe.KnownClass : Recipe.EmbeddedClass);
      graph.name(id);
      if (known) return;
      this.embedded.add(id);
      graph.out.bytes(encodeWith(new ClosureWriter(), userClass));
    };
  }
}

export function encodeWith(code: CodeWriter, value: unknown): Uint8Array {
  const out = new ByteWriter();
  new GraphWriter(out, code).root(value);
  return out.toBytes();
}
