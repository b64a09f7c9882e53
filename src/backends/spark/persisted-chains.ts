// Spark serializes a chain of persisted RDDs by recursion, and its executors die of one that is about 250 long.
import type { Plan, PlanNode } from '../../plan/nodes';

const KEPT_AT_START = 20;
const KEPT_AT_END = 80;

function narrowParents({ dependencies }: PlanNode): number[] {
  return dependencies.flatMap(({ parent, shuffle }) => (shuffle ? [] : [parent]));
}

/**
 * The plan, with the middle of any long chain no longer persisted. A job seldom goes back that far, and if it does it
 * computes those steps again, as it would if their blocks had been evicted.
 */
export function withShortChains(plan: Plan): Plan {
  const nodes = [...plan.values()];
  // How many persisted RDDs lie before and after each node, on its longest way to a shuffle or an end.
  const [before, after] = [new Map<number, number>(), new Map<number, number>()];
  const raise = (counts: Map<number, number>, id: number, from: number): unknown =>
    counts.set(id, Math.max(counts.get(id) ?? 0, (counts.get(from) ?? 0) + Number(Boolean(plan.get(from)!.storage))));
  for (const node of nodes) for (const parent of narrowParents(node)) raise(before, node.id, parent);
  for (const node of nodes.toReversed()) for (const parent of narrowParents(node)) raise(after, parent, node.id);
  const isInMiddle = (id: number): boolean => before.get(id)! >= KEPT_AT_START && after.get(id)! >= KEPT_AT_END;
  return new Map(nodes.map(node => [node.id, isInMiddle(node.id) ? { ...node, storage: undefined } : node]));
}
