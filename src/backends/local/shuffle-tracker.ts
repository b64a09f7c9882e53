import { existsSync } from 'node:fs';
import type { MapOutput, StoredFrames } from '../../executor/protocol';
import type { Extent } from '../../io/frames';
import { removeQuietly } from '../scratch';

interface ShuffleState {
  readonly outputs: Map<number, MapOutput>;
  /** The checksums of outputs that were lost, which reducers may already have read. */
  readonly lost: Map<number, number>;
  /** For each reducer, the map tasks that wrote something for it. Built once the shuffle is read. */
  writers?: Map<number, number[]>;
}

function extentsFor({ index }: MapOutput, reducer: number): Extent[] {
  let low = 0;
  for (let high = index.length / 3; low < high;) {
    const middle = (low + high) >>> 1;
    if (index[middle * 3] < reducer) low = middle + 1;
    else high = middle;
  }
  const extents: Extent[] = [];
  for (let at = low * 3; index[at] === reducer; at += 3) extents.push([index[at + 1], index[at + 2]]);
  return extents;
}

/** Which map outputs exist, and where. They are files in the shared scratch folder, so they outlive their executors. */
export class ShuffleTracker {
  private readonly shuffles = new Map<number, ShuffleState>();

  has(shuffleId: number, mapId: number): boolean {
    return this.shuffles.get(shuffleId)?.outputs.has(mapId) ?? false;
  }

  isComplete(shuffleId: number, numMaps: number): boolean {
    return (this.shuffles.get(shuffleId)?.outputs.size ?? 0) === numMaps;
  }

  /** Says whether it is the same as the output that it replaces, if there was one. */
  register(shuffleId: number, mapId: number, output: MapOutput): boolean {
    const state = this.shuffles.get(shuffleId) ?? { outputs: new Map(), lost: new Map() };
    this.shuffles.set(shuffleId, { outputs: state.outputs.set(mapId, output), lost: state.lost });
    const earlier = state.lost.get(mapId);
    state.lost.delete(mapId);
    return earlier === undefined || earlier === output.checksum;
  }

  /** In map order, so that a reducer always sees its records in the same order. */
  inputsOf(shuffleId: number, reducer: number): StoredFrames[] {
    const state = this.shuffles.get(shuffleId);
    if (!state) return [];
    if (!state.writers) {
      state.writers = new Map();
      for (let mapId = 0; mapId < state.outputs.size; mapId++) {
        const { index } = state.outputs.get(mapId)!;
        for (let at = 0; at < index.length; at += 3) {
          if (at > 0 && index[at] === index[at - 3]) continue;
          const writers = state.writers.get(index[at]);
          if (writers) writers.push(mapId);
          else state.writers.set(index[at], [mapId]);
        }
      }
    }
    return (state.writers.get(reducer) ?? []).map(mapId => {
      const output = state.outputs.get(mapId)!;
      return { path: output.path, extents: extentsFor(output, reducer) };
    });
  }

  /** Forgets a file that could not be read, and any others that have gone with it. */
  dropFile(path: string): void {
    removeQuietly(path);
    for (const { outputs, lost } of this.shuffles.values()) {
      for (const [mapId, output] of outputs) {
        if (output.index.length === 0 || existsSync(output.path)) continue;
        outputs.delete(mapId);
        lost.set(mapId, output.checksum);
      }
    }
  }

  release(shuffleId: number): void {
    for (const { path, index } of this.shuffles.get(shuffleId)?.outputs.values() ?? [])
      if (index.length > 0) removeQuietly(path);
    this.shuffles.delete(shuffleId);
  }
}
