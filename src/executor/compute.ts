import { decodeRecords } from '../closure/records';
import type { CsvCutting, FileFormat, FileSplit } from '../io/formats';
import type { Encoded, Operation, PlanNode } from '../plan/nodes';
import { type Input, inputsOf, partitionKey, sliceStart } from '../plan/partitions';
import { SparkError } from '../support/errors';
import { lazy } from '../support/lazy';
import type { CallSite } from '../support/stack';
import { onFreshStack } from './deep-lineage';
import { foldPartition } from './fold';
import { combineByKey, combineFunctions, mergingOnly } from './keyed/combine';
import { readShuffle } from './keyed/shuffle';
import {
  type LoopStep,
  pairsOf,
  type Pipeline,
  pipelineOf,
  type RangeBatch,
  recordsOf,
  withSteps,
} from './loop/pipeline';
import { loopSteps } from './loop/steps';
import { applyToPartitions, cartesian, type PartitionInput, zipped } from './partition-functions';
import { forEachBatch, type PairBatch, type Stream, type Wait } from './stream';
import type { Task } from './task';

const files = lazy(() => require('../io/read-split') as typeof import('../io/read-split'));
const pipes = lazy(() => require('./pipe') as typeof import('./pipe'));
const sorting = lazy(() => require('./keyed/sort') as typeof import('./keyed/sort'));
const grouping = lazy(() => require('./keyed/group') as typeof import('./keyed/group'));
const joining = lazy(() => require('./keyed/join') as typeof import('./keyed/join'));

const RANGE_BATCH = 16384;
/** These get over any pause in their input before they give out a record. */
const PAUSES_ONLY_AT_START: readonly Operation['kind'][] = [
  'mapPartitions',
  'combine',
  'groupByKey',
  'cogroup',
  'glom',
  'fold',
  'zip',
  'zipPartitions',
];

function* rangeBatches(start: number, step: number, from: number, to: number): Generator<RangeBatch> {
  for (let at = from; at < to; at += RANGE_BATCH)
    yield { start: start + at * step, step, count: Math.min(RANGE_BATCH, to - at) };
}

function* glom(stream: Stream): Generator<unknown[] | Wait> {
  const records: unknown[] = [];
  yield* forEachBatch(stream, batch => batch.forEach(record => records.push(record)));
  yield [records];
}

/** Builds the pipeline of a partition from its lineage. Nothing runs until the pipeline is read. */
export class PartitionComputer {
  constructor(private readonly task: Task) {}

  pipeline(id: number, partition: number): Pipeline {
    return this.pipelineOf(this.node(id), partition, false);
  }

  input(id: number, partition: number): PartitionInput {
    return { stream: this.records(id, partition), pauses: this.pauses(id) };
  }

  private node(id: number): PlanNode {
    return this.task.stage.nodesById.get(id)!;
  }

  private records(id: number, partition: number): Stream {
    return recordsOf(this.task, this.pipeline(id, partition));
  }

  /** Walks up through steps and unions without recursion, since there may be thousands in a row. */
  private pipelineOf(node: PlanNode, partition: number, bypassStore: boolean): Pipeline {
    const { task } = this;
    const steps: LoopStep[] = [];
    const isStored = (): boolean => !bypassStore && (node.storage !== undefined || task.stage.cuts.has(node.id));
    for (; !isStored() && (node.operation.kind === 'step' || node.operation.kind === 'union'); bypassStore = false) {
      if (node.operation.kind === 'step') steps.push(...loopSteps(task, node.operation.step, partition, node.site));
      const [input] = inputsOf(node, partition);
      [node, partition] = [this.node(input.dependency.parent), input.partition];
    }
    const source = isStored() ? pipelineOf(this.stored(node, partition)) : this.open(node, partition);
    return withSteps(task, { ...source, batches: this.blaming(source.batches, node.site) }, steps.reverse());
  }

  private stored(node: PlanNode, partition: number): Stream {
    const { task } = this;
    const compute = (): Stream => recordsOf(task, this.pipelineOf(node, partition, true));
    const computeSafely = task.stage.cuts.has(node.id) ? (): Stream => onFreshStack(task, compute) : compute;
    return node.storage ? task.io.persisted(task, node, partition, computeSafely) : computeSafely();
  }

  private *blaming<Batch>(batches: Stream<Batch>, site: CallSite): Generator<Batch | Wait> {
    try {
      yield* batches;
    } catch (error) {
      throw this.task.blame(error, site);
    }
  }

  /** Whether a partition may pause after its first batch. */
  private pauses(id: number): boolean {
    const ids = new Set([id]);
    // After a concatenation, even a pause at the start of a partition comes in the middle.
    let concatenates = false;
    for (const each of ids) {
      const { operation, dependencies } = this.node(each);
      if (operation.kind === 'pipe' || (operation.kind === 'mapPartitions' && operation.isAsync)) return true;
      if (concatenates && this.task.stage.cuts.has(each)) return true;
      concatenates ||= operation.kind === 'coalesce' || operation.kind === 'alignedUnion';
      if (!concatenates && PAUSES_ONLY_AT_START.includes(operation.kind)) continue;
      for (const { parent, shuffle } of dependencies) if (!shuffle) ids.add(parent);
    }
    return false;
  }

  private through({ dependency: { parent, shuffle }, partition }: Input): Pipeline {
    if (!shuffle) return this.pipeline(parent, partition);
    return { shape: 'pairs', batches: readShuffle(this.task, shuffle.id, partition), steps: [] };
  }

  private *readSource(node: PlanNode, partition: number, format?: FileFormat | CsvCutting): Generator<unknown[]> {
    const { task } = this;
    for (const piece of task.spec.sources.get(partitionKey(node.id, partition))!) {
      for (const batch of format
        ? files().readSplit(piece as FileSplit, format, task)
        : [decodeRecords(piece as Encoded)]) {
        task.metrics.inputRecords += batch.length;
        yield batch;
      }
    }
  }

  private open(node: PlanNode, partition: number): Pipeline {
    const { task } = this;
    const { operation, site } = node;
    const inputs = inputsOf(node, partition);
    const pairs = (input: Input): Stream<PairBatch> => pairsOf(task, this.through(input), site);
    switch (operation.kind) {
      case 'range': {
        const [from, to] = [partition, partition + 1].map(slice =>
          sliceStart(slice, operation.count, node.numPartitions),
        );
        task.metrics.inputRecords += to - from;
        return { shape: 'range', batches: rangeBatches(operation.start, operation.step, from, to), steps: [] };
      }
      case 'exchange': {
        const { ordering } = operation;
        if (!ordering) return this.through(inputs[0]);
        const order = { ascending: ordering.ascending, key: ordering.key && task.revive(ordering.key) };
        return { shape: 'pairs', batches: sorting().sortByKey(task, pairs(inputs[0]), order), steps: [] };
      }
      case 'combine': {
        const functions = combineFunctions(task, operation.combiner);
        const remaining = inputs[0].dependency.shuffle ? mergingOnly(functions.merge) : functions;
        return { shape: 'pairs', batches: combineByKey(task, this.through(inputs[0]), remaining, site), steps: [] };
      }
      case 'groupByKey':
      case 'cogroup':
        return pipelineOf(grouping().groupByKey(task, inputs.map(pairs), operation.kind === 'cogroup'));
      case 'join':
        return pipelineOf(joining().join(task, () => pairs(inputs[0]), pairs(inputs[1]), operation.type));
      default:
        return pipelineOf(this.narrow(node, partition, inputs));
    }
  }

  private *narrow(node: PlanNode, partition: number, inputs: readonly Input[]): Generator<unknown[] | Wait> {
    const { task } = this;
    const { operation, site } = node;
    const records = (input: Input): Stream => this.records(input.dependency.parent, input.partition);
    const partitions = (): PartitionInput[] =>
      inputs.map(input => this.input(input.dependency.parent, input.partition));
    switch (operation.kind) {
      case 'collection':
        return yield* this.readSource(node, partition);
      case 'lost':
        throw new SparkError(
          'JOB_FAILED',
          `Partition ${partition} of a local checkpoint was lost with its executor, and its lineage is gone. ` +
            'Use checkpoint() with a shared directory, which outlives executors.',
        );
      case 'files':
        return yield* this.readSource(node, partition, operation.format);
      case 'mapPartitions': {
        const fn = task.revive(operation.fn);
        return yield* applyToPartitions(
          task,
          partitions(),
          operation.withIndex ? items => fn(partition, items) : fn,
          site,
        );
      }
      case 'zipPartitions':
        return yield* applyToPartitions(task, partitions(), task.revive(operation.fn), site);
      case 'zip':
        return yield* applyToPartitions(task, partitions(), zipped, site);
      case 'cartesian':
        return yield* cartesian(task, records(inputs[0]), records(inputs[1]));
      case 'pipe':
        return yield* pipes().pipeThrough(task, records(inputs[0]), operation.command, operation.env);
      case 'glom':
        return yield* glom(records(inputs[0]));
      case 'fold':
        yield yield* foldPartition(task, this.through(inputs[0]), operation, site);
        return;
      default:
        for (const input of inputs) yield* records(input);
    }
  }
}
