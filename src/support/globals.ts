import { builtinModules } from 'node:module';
import { lazy } from './lazy';

const ENUMERABLE_GLOBALS =
  'global process console Buffer crypto performance navigator fetch atob btoa structuredClone queueMicrotask ' +
  'setTimeout setInterval setImmediate clearTimeout clearInterval clearImmediate';

/** The globals that every Node process has. Those that a program adds are enumerable. */
export const builtinGlobals = lazy((): ReadonlySet<string> => {
  const standard = Object.getOwnPropertyNames(globalThis).filter(
    name => !Object.prototype.propertyIsEnumerable.call(globalThis, name) && !builtinModules.includes(name),
  );
  return new Set([...standard, ...ENUMERABLE_GLOBALS.split(' ')]);
});
