import type { CachedSize } from '../../plan/debug-string';
import type { History, RddRecord } from '../history';

/** Everything that the pages and the API show. */
export interface ApplicationView {
  readonly id: string;
  readonly name: string;
  /** Redacted. */
  readonly settings: readonly (readonly [string, string])[];
  readonly executorMemory: number;
  readonly history: History;
  /** By RDD id: everything, or what one executor holds. */
  cached(executorId?: number): ReadonlyMap<number, CachedSize>;
}

export function storedRdds(view: ApplicationView): (RddRecord & CachedSize & { id: number })[] {
  return [...view.cached()].flatMap(([id, size]) => {
    const rdd = view.history.persisted.get(id);
    return rdd ? [{ id, ...rdd, ...size }] : [];
  });
}

export function heldBy(view: ApplicationView, executorId: number): { blocks: number; bytes: number } {
  const sizes = [...view.cached(executorId).values()];
  return {
    blocks: sizes.reduce((n, size) => n + size.partitions, 0),
    bytes: sizes.reduce((n, size) => n + size.memoryBytes, 0),
  };
}
