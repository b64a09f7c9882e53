import { rmSync, writeFileSync } from 'node:fs';
import { decodeRecords } from '../closure/records';
import { broadcastPath } from '../executor/broadcasts';
import { Accumulator, type AccumulatorKind, type AccumulatorState, merger } from './accumulator';
import { Broadcast } from './broadcast';
import { captureValues } from './captures';
import type { Engine } from './engine';

// What frees a variable is made by `bind`, since a closure made here would share a scope with the variable and keep it.

function freeBroadcast({ backend }: Engine, id: number): void {
  backend.release({ broadcasts: [id] });
  rmSync(broadcastPath(backend.scratch, id), { force: true });
}

export function createBroadcast<T>(engine: Engine, value: T): Broadcast<T> {
  engine.checkRunning();
  const { backend } = engine;
  const { bytes, classes } = captureValues([value], 'the broadcast value');
  const id = engine.nextId('broadcast');
  writeFileSync(broadcastPath(backend.scratch, id), bytes, { mode: 0o600 });
  const handle = engine.cleaner.track(freeBroadcast.bind(undefined, engine, id));
  return new Broadcast(id, backend.scratch, {
    cargo: { classes },
    handle,
    dropCopies: () => backend.release({ broadcasts: [id] }),
  });
}

export function createAccumulator<T, Added>(
  engine: Engine,
  kind: AccumulatorKind,
  name: string | undefined,
  [first, taskZero]: [T, T],
  add?: (total: T, value: T) => T,
): Accumulator<T, Added> {
  engine.checkRunning();
  const id = engine.nextId('accumulator');
  const zeros = captureValues([first, taskZero], 'the zero value');
  const state: AccumulatorState = { value: decodeRecords(zeros.bytes)[0], cargo: zeros };
  const accumulator = new Accumulator<T, Added>(id, name, kind, zeros.bytes, add, state);
  engine.accumulators.set(id, merger(kind, add, state));
  accumulator.handle = engine.cleaner.track(engine.accumulators.delete.bind(engine.accumulators, id));
  return accumulator;
}
