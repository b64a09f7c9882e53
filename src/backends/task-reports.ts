import type { TaskSuccess, Warnings } from '../executor/protocol';
import type { JobReport } from './backend';

export type TaskNews = Pick<TaskSuccess, 'accumulators' | 'warnings'>;

/** What a job's tasks added to accumulators and warned of. A task that ran twice counts once. */
export class TaskReports {
  private readonly byTask = new Map<string, TaskNews & { stage: number; partition: number }>();

  /** `stage` numbers the stages in the order in which their updates are to be applied. */
  add(stage: number, partition: number, { accumulators, warnings }: TaskNews): void {
    if (accumulators || warnings.size > 0)
      this.byTask.set(`${stage} ${partition}`, { stage, partition, accumulators, warnings });
  }

  summary(): Pick<JobReport, 'accumulators' | 'warnings'> {
    const tasks = [...this.byTask.values()].sort((a, b) => a.stage - b.stage || a.partition - b.partition);
    const warnings: Warnings = new Map();
    for (const [message, count] of tasks.flatMap(task => [...task.warnings]))
      warnings.set(message, (warnings.get(message) ?? 0) + count);
    return { accumulators: tasks.flatMap(task => (task.accumulators ? [task.accumulators] : [])), warnings };
  }
}
