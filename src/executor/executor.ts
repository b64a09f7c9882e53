import { setImmediate as nextTurn } from 'node:timers/promises';
import { types } from 'node:util';
import { reviveClasses } from '../closure/revive';
import type { LogLevel } from '../settings/log-level';
import { codeOf, SparkError } from '../support/errors';
import { userFrames } from '../support/stack';
import { preview } from '../support/text';
import { runAction } from './actions';
import { forgetBroadcasts } from './broadcasts';
import { PartitionComputer } from './compute';
import { findCuts } from './deep-lineage';
import { writeShuffle } from './keyed/shuffle';
import type {
  ExecutorConfig,
  MapOutput,
  Send,
  StageDefinition,
  TaskError,
  TaskFailure,
  TaskSpec,
  TaskSuccess,
  ToExecutor,
} from './protocol';
import { BlockStore } from './storage/block-store';
import { MemoryPool } from './storage/memory';
import type { Work } from './stream';
import { type ExecutorServices, type LoadedStage, setCurrentTask, Task } from './task';

const LONGEST_MESSAGE = 10_000;

function describeError(task: Task, error: unknown): TaskError {
  const blamed = task.blamed?.error === error ? task.blamed : undefined;
  const place = { site: blamed?.site ?? task.stage.site, record: blamed?.record, frames: userFrames(error) };
  if (codeOf(error) === 'ENOSPC' || codeOf(error) === 'EDQUOT') {
    const message =
      'No space left on device: the disk is full. Free some space, or point spark.local.dir ' +
      `(now ${task.services.config.scratch}) or the output at a larger disk.`;
    return { ...place, name: 'SparkError', code: 'JOB_FAILED', message };
  }
  if (!types.isNativeError(error) && !(error instanceof Error)) {
    return { ...place, name: 'Error', message: typeof error === 'string' ? error : preview(error, 500) };
  }
  const code = error instanceof SparkError ? error.code : undefined;
  return { ...place, code, name: String(error.name), message: String(error.message).slice(0, LONGEST_MESSAGE) };
}

function adoptEnvironment(env: NodeJS.ProcessEnv): void {
  for (const name of Object.keys(process.env)) if (!(name in env)) delete process.env[name];
  Object.assign(process.env, env);
}

function load(definition: StageDefinition): LoadedStage {
  if (definition.env) adoptEnvironment(definition.env);
  const nodesById = new Map(definition.nodes.map(node => [node.id, node]));
  return {
    ...definition,
    nodesById,
    cuts: findCuts(definition.nodes),
    classIds: new Set(definition.classes.map(({ id }) => id)),
  };
}

/** Runs tasks, one at a time. It knows stages as plain data, and nothing of who schedules them. */
export class Executor {
  private readonly services: ExecutorServices;
  private readonly blocks: BlockStore;
  private readonly stages = new Map<number, LoadedStage>();
  private interrupt: ((error: unknown) => void) | undefined;

  constructor(config: ExecutorConfig, send: Send) {
    this.services = { config, send, memory: new MemoryPool(config.memoryBytes) };
    this.blocks = new BlockStore(this.services);
  }

  async handle(message: ToExecutor): Promise<void> {
    const { send } = this.services;
    switch (message.type) {
      case 'task':
        if (message.stage) this.stages.set(message.stage.id, load(message.stage));
        return send(await this.attempt(message.task, message.logLevel));
      case 'shareBlock':
        this.blocks.share(message.key);
        return send({ type: 'blockShared' });
      case 'release':
        for (const id of message.stages ?? []) this.stages.delete(id);
        if (message.rdds) this.blocks.release(message.rdds);
        return forgetBroadcasts(message.broadcasts ?? message.broadcastCopies ?? []);
    }
  }

  /** Fails the running task with an error that its code threw outside of the calls that we await. */
  failTask(error: unknown): void {
    this.interrupt?.(error);
  }

  private async attempt(spec: TaskSpec, logLevel: LogLevel): Promise<TaskSuccess | TaskFailure> {
    const task = new Task(spec, this.stages.get(spec.stageId)!, this.services, logLevel);
    const { metrics, warnings, accumulated } = task;
    let succeeded = false;
    setCurrentTask(task);
    try {
      task.log('DEBUG', `Running task ${spec.partition}.${spec.attempt} in stage ${spec.stageId}`);
      const mapOutput = await new Promise<MapOutput | void>((resolve, reject) => {
        this.interrupt = reject;
        this.finish(this.work(task), reject).then(resolve, reject);
      });
      if (task.lostInput) throw task.lostInput.error;
      const accumulators = accumulated.size > 0 ? task.encode([...accumulated]) : undefined;
      succeeded = true;
      return { type: 'succeeded', mapOutput: mapOutput ?? undefined, accumulators, warnings, metrics };
    } catch (error) {
      return { type: 'failed', error: describeError(task, error), lostFile: task.lostInput?.path, metrics };
    } finally {
      this.interrupt = undefined;
      task.end(succeeded);
      this.blocks.endTask();
      setCurrentTask(undefined);
    }
  }

  private work(task: Task): Work<MapOutput | void> {
    const { cwd, classes, output, target } = task.stage;
    if (process.cwd() !== cwd) process.chdir(cwd);
    reviveClasses(classes);
    const computer = new PartitionComputer(task, this.blocks);
    if (output.kind === 'action') return runAction(task, computer, output.action);
    return writeShuffle(task, computer.pipeline(target, task.spec.partition), output.shuffle);
  }

  /** Drives work to its end, unless the attempt that `interrupt` belongs to is over first. */
  private async finish<T>(work: Work<T>, interrupt: (error: unknown) => void): Promise<T | void> {
    while (this.interrupt === interrupt) {
      const step = work.next();
      // The last turn of the event loop brings unhandled rejections to light.
      await (step.done ? nextTurn() : step.value);
      if (step.done) return step.value;
    }
  }
}
