import { join } from 'node:path';
import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from 'node:worker_threads';
import type { ExecutorConfig, Release } from '../../executor/protocol';
import { driverOutput } from '../../monitor/driver-output';
import type { Logger } from '../../monitor/logger';
import type { Encoded, Job } from '../../plan/nodes';
import type { LogLevel } from '../../settings/log-level';
import { type Entries, settingValue } from '../../settings/settings';
import { SparkError } from '../../support/errors';
import type { Backend, BackendStatus, JobFailure, JobReport } from '../backend';
import { type FromScheduler, type SchedulerOptions, Shared, type ToScheduler } from './messages';
import { createScratch, removeQuietly } from './scratch';

const STOP_MILLISECONDS = 10_000;

/**
 * The main thread's side of the local engine. The scheduler has a thread of its own, so it keeps serving executors
 * while this one is parked in a synchronous action.
 */
export class LocalBackend implements Backend {
  readonly scratch: string;
  private readonly port: MessagePort;
  private readonly shared = new Int32Array(new SharedArrayBuffer(8));
  private readonly unfinished = new Map<number, (report: JobReport) => void>();
  private blocking = false;
  private latestStatus: { requestId: number; status?: BackendStatus } = { requestId: 0 };
  private ended: JobFailure | undefined;

  constructor(
    settings: Entries,
    applicationId: string,
    limits: Omit<ExecutorConfig, 'scratch' | 'driverPid'>,
    private readonly logger: Logger,
  ) {
    this.scratch = createScratch(settingValue(settings, 'spark.local.dir')?.[0]);
    const { port1, port2: port } = new MessageChannel();
    const executor = { ...limits, scratch: this.scratch, driverPid: process.pid };
    const master = settingValue(settings, 'spark.master');
    const workerData: SchedulerOptions = { master, executor, settings, applicationId, port, shared: this.shared };
    const options = { workerData, transferList: [port], execArgv: [], stdout: true, stderr: true };
    new Worker(join(__dirname, 'scheduler-thread.js'), options).unref();
    this.port = port1.on('message', (message: FromScheduler) => this.receive(message));
    this.port.unref();
  }

  run(job: Job): JobReport {
    let report: JobReport | undefined;
    this.submit(job, ended => (report = ended));
    this.blockUntil(() => report !== undefined);
    return report!;
  }

  runAsync(job: Job): Promise<JobReport> {
    const report = new Promise<JobReport>(resolve => this.submit(job, resolve));
    if (this.unfinished.size > 0) this.port.ref();
    return report;
  }

  cancel(reason: string, jobId?: number, wait = false): void {
    this.post({ type: 'cancel', reason, jobId });
    if (wait)
      this.blockUntil(
        () => (jobId === undefined ? this.unfinished.size === 0 : !this.unfinished.has(jobId)),
        STOP_MILLISECONDS,
      );
  }

  broadcast(id: number, encoded: Encoded): Encoded {
    const bytes = new Uint8Array(new SharedArrayBuffer(encoded.length));
    bytes.set(encoded);
    this.post({ type: 'broadcast', id, bytes });
    return bytes;
  }

  release(release: Release): void {
    this.post({ type: 'release', release });
  }

  setLogLevel(level: LogLevel): void {
    this.post({ type: 'logLevel', level });
  }

  status(): BackendStatus {
    this.latestStatus = { requestId: this.latestStatus.requestId + 1 };
    this.post({ type: 'status', requestId: this.latestStatus.requestId });
    this.blockUntil(() => this.latestStatus.status !== undefined);
    return this.latestStatus.status ?? { executors: [], cached: new Map(), jobs: [], uiUrl: undefined };
  }

  stop(): void {
    this.post({ type: 'stop' });
    this.blockUntil(() => false, STOP_MILLISECONDS);
    this.port.close();
    removeQuietly(this.scratch);
  }

  private submit(job: Job, onEnd: (report: JobReport) => void): void {
    if (this.ended)
      throw new SparkError('CONTEXT_STOPPED', 'The scheduler has stopped. Stop this SparkContext and create another.');
    this.unfinished.set(job.id, onEnd);
    this.post({ type: 'run', job });
  }

  private post(message: ToScheduler): void {
    if (!this.ended) this.port.postMessage(message);
  }

  /** Serves the scheduler's messages with the event loop stopped. An interrupt can end this at any point. */
  private blockUntil(isDone: () => boolean, milliseconds = Infinity): void {
    const deadline = Date.now() + milliseconds;
    this.blocking = true;
    while (!isDone() && !this.ended && Date.now() < deadline) {
      const sent = Atomics.load(this.shared, Shared.MessagesSent);
      const received = receiveMessageOnPort(this.port);
      if (received) this.receive(received.message as FromScheduler);
      else Atomics.wait(this.shared, Shared.MessagesSent, sent, deadline - Date.now());
    }
    this.blocking = false;
    driverOutput.eraseProgress();
  }

  private receive(message: FromScheduler): void {
    switch (message.type) {
      case 'jobEnded':
        return this.finish(message.jobId, message.report);
      case 'print':
        Atomics.sub(this.shared, Shared.UnprintedBytes, message.text.length);
        return driverOutput.write(message.stream, message.text);
      case 'log':
        return this.logger.log(message.level, message.source, message.message);
      case 'progress':
        // While the event loop runs, the program or the prompt may be writing too.
        return this.blocking ? driverOutput.showProgress(message.stages) : undefined;
      case 'status':
        if (message.requestId === this.latestStatus.requestId) this.latestStatus = message;
        return;
      case 'stopped': {
        const failure: JobFailure = message.crash
          ? { kind: 'internal', message: message.crash }
          : { kind: 'cancelled', reason: 'the SparkContext was stopped' };
        this.ended = failure;
        for (const jobId of this.unfinished.keys())
          this.finish(jobId, { failure, results: [], accumulators: [], warnings: new Map() });
      }
    }
  }

  private finish(jobId: number, report: JobReport): void {
    this.unfinished.get(jobId)?.(report);
    this.unfinished.delete(jobId);
    if (this.unfinished.size === 0) this.port.unref();
  }
}
