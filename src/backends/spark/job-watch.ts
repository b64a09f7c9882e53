import { type ProgressEvent, ProgressTracker, type StageProgress } from '../../monitor/progress';
import type { Job } from '../../plan/nodes';
import { describeSite } from '../../support/stack';
import { type JobFailure, type JobStatus, outcomeOf } from '../backend';
import type { SparkEvent } from './bridge-messages';

interface Watched {
  readonly id: number;
  readonly site: string;
  readonly startedAt: number;
  outcome: JobStatus['outcome'];
  endedAt?: number;
  tasks: number;
  /** Each stage that Spark planned for it, and whether it ran. */
  readonly stages: Map<number, boolean>;
}

/** Follows Spark's events, for the progress bar and `:jobs`, and to know when a job's tasks have stopped. */
export class JobWatch {
  private readonly jobs = new Map<number, Watched>();
  /** The latest job to plan each stage. */
  private readonly owners = new Map<number, Watched>();
  /** The stage of each. */
  private readonly runningTasks = new Map<number, number>();
  private readonly announce: (event: ProgressEvent) => void;

  constructor(
    private readonly retained: number,
    showProgress?: (stages: StageProgress[]) => void,
  ) {
    this.announce = showProgress ? new ProgressTracker(showProgress).listen : (): void => {};
  }

  start({ id, site }: Job): void {
    const startedAt = performance.now();
    this.jobs.set(id, { id, site: describeSite(site), startedAt, outcome: 'running', tasks: 0, stages: new Map() });
    this.announce({ type: 'jobStart' });
    for (const job of this.jobs.values()) {
      if (this.jobs.size <= this.retained) return;
      if (job.outcome === 'running') continue;
      this.jobs.delete(job.id);
      for (const stage of job.stages.keys()) this.owners.delete(stage);
    }
  }

  end(id: number, failure: JobFailure | undefined): void {
    Object.assign(this.jobs.get(id)!, { outcome: outcomeOf(failure), endedAt: performance.now() });
    this.announce({ type: 'jobEnd' });
  }

  listen(event: SparkEvent): void {
    switch (event.type) {
      case 'stagesPlanned': {
        const job = this.jobs.get(event.job);
        for (const stage of job ? event.stages : []) this.owners.set(stage, job!).get(stage)!.stages.set(stage, false);
        return;
      }
      case 'stageStart':
        this.owners.get(event.stage)?.stages.set(event.stage, true);
        return this.announce({
          type: 'stageStart',
          stage: { id: event.stage, numTasks: event.tasks },
          tasksToRun: event.tasks,
        });
      case 'stageEnd':
        return this.announce({ type: 'stageEnd', stage: { id: event.stage } });
      case 'taskStart':
        this.runningTasks.set(event.task, event.stage);
        return this.announce({ type: 'taskStart', task: { stageId: event.stage } });
      case 'taskEnd': {
        // Spark ends a task a second time if its output is lost.
        if (!this.runningTasks.delete(event.task)) return;
        const job = this.owners.get(event.stage);
        if (job && event.succeeded) job.tasks++;
        const outcome = event.succeeded ? 'succeeded' : 'failed';
        return this.announce({ type: 'taskEnd', task: { stageId: event.stage }, outcome });
      }
    }
  }

  hasRunningTasks(id: number): boolean {
    return [...this.runningTasks.values()].some(stage => this.owners.get(stage)?.id === id);
  }

  statuses(): JobStatus[] {
    return [...this.jobs.values()].map(
      ({ id, site, outcome, startedAt, endedAt = performance.now(), tasks, stages }) => {
        const stagesRun = [...stages.values()].filter(Boolean).length;
        const stagesSkipped = outcome === 'running' ? 0 : stages.size - stagesRun;
        return { id, site, outcome, milliseconds: endedAt - startedAt, stagesRun, stagesSkipped, tasks };
      },
    );
  }
}
