import type { MessagePort } from 'node:worker_threads';
import type { ExecutorConfig, Release } from '../../executor/protocol';
import type { LogEntry } from '../../monitor/event-log';
import type { StageProgress } from '../../monitor/progress';
import type { Encoded, Job } from '../../plan/nodes';
import type { LocalMaster } from '../../settings/master';
import type { LogLevel } from '../../settings/log-level';
import type { Entries } from '../../settings/settings';
import type { BackendStatus, JobReport } from '../backend';

/** Positions in the memory that the two threads share. */
export const Shared = {
  /** Counts the scheduler's messages. The main thread sleeps on it. */
  MessagesSent: 0,
  /** Task output that the main thread has yet to write. */
  UnprintedBytes: 1,
} as const;

export interface SchedulerOptions {
  readonly master: LocalMaster;
  readonly executor: ExecutorConfig;
  readonly settings: Entries;
  readonly applicationId: string;
  readonly port: MessagePort;
  readonly shared: Int32Array;
}

export type ToScheduler =
  | { readonly type: 'run'; readonly job: Job }
  | { readonly type: 'cancel'; readonly reason: string; readonly jobId?: number }
  | { readonly type: 'broadcast'; readonly id: number; readonly bytes: Encoded }
  | { readonly type: 'release'; readonly release: Release }
  | { readonly type: 'logLevel'; readonly level: LogLevel }
  | { readonly type: 'status'; readonly requestId: number }
  | { readonly type: 'stop' };

export type FromScheduler =
  | { readonly type: 'jobEnded'; readonly jobId: number; readonly report: JobReport }
  | { readonly type: 'print'; readonly stream: 'stdout' | 'stderr'; readonly text: Uint8Array }
  | ({ readonly type: 'log' } & LogEntry)
  | { readonly type: 'progress'; readonly stages: readonly StageProgress[] }
  | { readonly type: 'status'; readonly requestId: number; readonly status: BackendStatus }
  /** `crash` is set if the scheduler stopped because of a fault of its own. */
  | { readonly type: 'stopped'; readonly crash?: string };
