import type { TaskMetrics } from '../executor/protocol';
import type { Job, PlanNode } from '../plan/nodes';
import type { CallSite } from '../support/stack';

export interface StageSummary {
  readonly id: number;
  /** The last RDD that it computes. */
  readonly target: PlanNode;
  readonly site: CallSite;
  /** The shuffle that it writes. The result stage has none. */
  readonly shuffleId: number | undefined;
  readonly numTasks: number;
}

export interface TaskIdentity {
  /** Unique within the application. */
  readonly taskId: number;
  readonly stageId: number;
  readonly partition: number;
  readonly attempt: number;
  readonly executorId: number;
}

export type TaskOutcome = 'succeeded' | 'failed' | 'killed';
export type JobOutcome = 'succeeded' | 'failed' | 'cancelled';

/** What the scheduler announces. Stages of a job that never start were skipped. */
export type SchedulerEvent =
  | { readonly type: 'jobStart'; readonly job: Job; readonly stages: readonly StageSummary[] }
  | {
      readonly type: 'jobEnd';
      readonly job: Job;
      readonly outcome: JobOutcome;
      readonly error?: string;
      readonly milliseconds: number;
    }
  | { readonly type: 'stageStart'; readonly stage: StageSummary; readonly tasksToRun: number }
  | {
      readonly type: 'stageEnd';
      readonly stage: StageSummary;
      readonly outcome: JobOutcome;
      readonly milliseconds: number;
    }
  | { readonly type: 'taskStart'; readonly task: TaskIdentity }
  | {
      readonly type: 'taskEnd';
      readonly task: TaskIdentity;
      readonly outcome: TaskOutcome;
      readonly error?: string;
      readonly willRetry: boolean;
      readonly metrics?: TaskMetrics;
      readonly milliseconds: number;
    }
  | { readonly type: 'executorStart'; readonly executorId: number; readonly pid: number }
  /** `cause` is absent if the scheduler ended it. */
  | { readonly type: 'executorEnd'; readonly executorId: number; readonly cause?: string };

export type Listener = (event: SchedulerEvent) => void;
