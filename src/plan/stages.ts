import type { ClassSnapshot } from '../closure/closure';
import type { CallSite } from '../support/stack';
import type { Action, Job, Plan, PlanNode, Shuffle } from './nodes';

/** The work between two shuffles: what its tasks compute, and where they put it. */
export interface Stage {
  /** The last RDD that it computes. */
  readonly target: number;
  readonly output:
    { readonly kind: 'shuffle'; readonly shuffle: Shuffle } | { readonly kind: 'action'; readonly action: Action };
  /** The operation that wants the output. */
  readonly site: CallSite;
  readonly classes: readonly ClassSnapshot[];
}

export function resultStage({ target, action, site, classes }: Job): Stage {
  return { target, output: { kind: 'action', action }, site, classes };
}

/** The stages that write the plan's shuffles, by shuffle id. */
export function mapStages(plan: Plan): Map<number, Stage> {
  const stages = new Map<number, Stage>();
  for (const { dependencies, site, classes } of plan.values()) {
    for (const { parent, shuffle } of dependencies) {
      if (shuffle) stages.set(shuffle.id, { target: parent, output: { kind: 'shuffle', shuffle }, site, classes });
    }
  }
  return stages;
}

/** The nodes that `target` reaches without crossing a shuffle, starting with itself. */
export function nodesOfStage(plan: Plan, target: number): PlanNode[] {
  const ids = new Set([target]);
  for (const id of ids) {
    for (const { parent, shuffle } of plan.get(id)!.dependencies) if (!shuffle) ids.add(parent);
  }
  return [...ids].map(id => plan.get(id)!);
}

/** The ids of the shuffles that a stage reads. */
export function shufflesRead(nodes: readonly PlanNode[]): number[] {
  return nodes.flatMap(node => node.dependencies.flatMap(({ shuffle }) => (shuffle ? [shuffle.id] : [])));
}

/** The shuffles and persisted RDDs of a plan that are computed from a shuffle. The plan lists parents first. */
export function derivedFrom(plan: Plan, shuffleId: number): { shuffles: number[]; rdds: number[]; isUsed: boolean } {
  const tainted = new Set<number>();
  const shuffles: number[] = [];
  for (const { id, dependencies } of plan.values()) {
    for (const { parent, shuffle } of dependencies) {
      if (tainted.has(parent) || shuffle?.id === shuffleId) tainted.add(id);
      if (tainted.has(parent) && shuffle) shuffles.push(shuffle.id);
    }
  }
  return { shuffles, rdds: [...tainted].filter(id => plan.get(id)!.storage), isUsed: tainted.size > 0 };
}
