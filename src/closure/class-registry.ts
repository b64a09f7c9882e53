import { hashString } from '../values/hash';
import { type AnyFunction, markSameClass, originalPrototype } from '../values/kinds';

// Records name their classes by id. An id comes from the class's source, so that a script which reads back its own
// object files on a later run finds its own classes in them.
const idsByClass = new WeakMap<AnyFunction, string>();
const classesById = new Map<string, AnyFunction>();
const countsBySource = new Map<string, number>();
let declaredInTasks = false;

/** From now on, classes without an id were declared inside a task, and each task declares them again. */
export function enterExecutor(): void {
  declaredInTasks = true;
}

export function classById(id: string): AnyFunction | undefined {
  return classesById.get(id);
}

export function knownClassId(userClass: AnyFunction): string | undefined {
  return idsByClass.get(userClass);
}

/** An `instanceof` that holds across the copies of a class. */
export function isInstanceOfAnyCopy(this: AnyFunction, value: unknown): boolean {
  const wanted = originalPrototype(this.prototype);
  let prototype = Object(value) === value ? Object.getPrototypeOf(value) : null;
  while (prototype !== null && originalPrototype(prototype) !== wanted) prototype = Object.getPrototypeOf(prototype);
  return prototype !== null;
}

function acceptCopies(userClass: AnyFunction): void {
  if (Object.hasOwn(userClass, Symbol.hasInstance)) return;
  Reflect.defineProperty(userClass, Symbol.hasInstance, { configurable: true, value: isInstanceOfAnyCopy });
}

/** Registers a class, or another copy of one. Records are given the prototype of the latest `preferred` copy. */
export function registerClass(id: string, userClass: AnyFunction, preferred: boolean): void {
  const earlier = classesById.get(id);
  if (earlier) {
    markSameClass(userClass.prototype, originalPrototype(earlier.prototype));
    if (declaredInTasks) [earlier, userClass].forEach(acceptCopies);
  }
  idsByClass.set(userClass, id);
  if (preferred || !earlier) classesById.set(id, userClass);
}

export function classIdOf(userClass: AnyFunction): string {
  let id = idsByClass.get(userClass);
  if (id === undefined) {
    const source = Function.prototype.toString.call(userClass).replace(/\s+/g, '');
    const digest = `${(hashString(source) >>> 0).toString(36)}.${source.length.toString(36)}`;
    const count = countsBySource.get(digest) ?? 0;
    countsBySource.set(digest, count + 1);
    id = `${digest}.${declaredInTasks ? 'task' : count}`;
    registerClass(id, userClass, true);
  }
  return id;
}
