import type { StoredFrames } from '../../executor/protocol';
import type { Plan, SourceData } from '../../plan/nodes';
import { inputsOf, partitionKey } from '../../plan/partitions';
import type { BlockLocation, BlockTracker } from './block-tracker';
import type { ShuffleTracker } from './shuffle-tracker';

export interface Trackers {
  readonly shuffles: ShuffleTracker;
  readonly blocks: BlockTracker;
}

/** What a task would read if it started now. */
export interface TaskInputs {
  readonly sources: Map<string, SourceData>;
  readonly shuffles: Map<string, StoredFrames[]>;
  readonly blocks: Map<string, BlockLocation>;
  /** The persisted partitions that it would compute. */
  readonly newBlocks: string[];
}

/** Follows one partition's lineage as far as cached blocks, shuffles and sources. Gives nothing if a shuffle is incomplete. */
export function findTaskInputs(
  plan: Plan,
  target: number,
  partition: number,
  { shuffles, blocks }: Trackers,
): TaskInputs | undefined {
  const inputs: TaskInputs = { sources: new Map(), shuffles: new Map(), blocks: new Map(), newBlocks: [] };
  const reached = new Map([[partitionKey(target, partition), { id: target, partition }]]);
  for (const [key, { id, partition }] of reached) {
    const node = plan.get(id)!;
    const block = node.storage && blocks.locate(key);
    if (block) {
      inputs.blocks.set(key, block);
      continue;
    }
    if (node.storage) inputs.newBlocks.push(key);
    if (node.sourceData) inputs.sources.set(key, node.sourceData[partition]);
    for (const input of inputsOf(node, partition)) {
      const { parent, parentPartitions, shuffle } = input.dependency;
      if (!shuffle) reached.set(partitionKey(parent, input.partition), { id: parent, partition: input.partition });
      else if (!shuffles.isComplete(shuffle.id, parentPartitions)) return undefined;
      else
        inputs.shuffles.set(partitionKey(shuffle.id, input.partition), shuffles.inputsOf(shuffle.id, input.partition));
    }
  }
  return inputs;
}

/** The shuffles that have to be written before a stage can run. A fully cached RDD hides those behind it. */
export function missingShuffles(plan: Plan, target: number, { shuffles, blocks }: Trackers): number[] {
  const missing: number[] = [];
  const ids = new Set([target]);
  for (const id of ids) {
    const node = plan.get(id)!;
    if (node.storage && blocks.countOf(id) === node.numPartitions) continue;
    for (const { parent, parentPartitions, shuffle } of node.dependencies) {
      if (!shuffle) ids.add(parent);
      else if (!shuffles.isComplete(shuffle.id, parentPartitions)) missing.push(shuffle.id);
    }
  }
  return missing;
}

/** The executor that has the most of a task's cached input in memory. */
export function preferredExecutor({ blocks }: TaskInputs): number | undefined {
  const bytes = new Map<number, number>();
  for (const { holder, memoryBytes } of blocks.values()) {
    if (holder !== undefined) bytes.set(holder, (bytes.get(holder) ?? 0) + memoryBytes);
  }
  return [...bytes].sort((a, b) => b[1] - a[1])[0]?.[0];
}
