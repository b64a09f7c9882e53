import { isLogged, type LogLevel } from '../settings/log-level';
import { describeSite } from '../support/stack';
import { formatDuration, plural } from '../support/text';
import type { SchedulerEvent, StageSummary, TaskIdentity } from './events';

export interface LogEntry {
  readonly level: LogLevel;
  readonly source: string;
  readonly message: string;
}

function stageName({ id, shuffleId, site }: StageSummary): string {
  return `${shuffleId === undefined ? 'result' : 'map'} stage ${id} (${describeSite(site)})`;
}

function taskName({ partition, attempt, stageId, executorId }: TaskIdentity): string {
  return `task ${partition}.${attempt} in stage ${stageId} on executor ${executorId}`;
}

function levelOf(event: SchedulerEvent): LogLevel {
  switch (event.type) {
    case 'taskStart':
      return 'TRACE';
    case 'taskEnd':
      return event.outcome === 'failed' && event.willRetry ? 'WARN' : 'DEBUG';
    case 'executorStart':
      return 'DEBUG';
    case 'executorEnd':
      return event.cause ? 'INFO' : 'DEBUG';
    default:
      return 'INFO';
  }
}

function messageOf(event: SchedulerEvent): string {
  switch (event.type) {
    case 'jobStart':
      return `Starting job ${event.job.id}: ${describeSite(event.job.site)}, for ${plural(event.job.partitions.length, 'partition')}`;
    case 'jobEnd': {
      const ending = event.outcome === 'succeeded' ? 'finished' : event.outcome;
      return `Job ${event.job.id} ${ending}: ${describeSite(event.job.site)}, took ${formatDuration(event.milliseconds)}`;
    }
    case 'stageStart':
      return `Submitting ${stageName(event.stage)} with ${plural(event.tasksToRun, 'task')}`;
    case 'stageEnd':
      return `${event.outcome === 'succeeded' ? 'Finished' : 'Stopped'} ${stageName(event.stage)} in ${formatDuration(event.milliseconds)}`;
    case 'taskStart':
      return `Starting ${taskName(event.task)}`;
    case 'taskEnd':
      if (event.outcome === 'succeeded')
        return `Finished ${taskName(event.task)} in ${formatDuration(event.milliseconds)}`;
      return `Lost ${taskName(event.task)}${event.willRetry ? ', and will run it again' : ''}: ${event.error ?? 'killed'}`;
    case 'executorStart':
      return `Started executor ${event.executorId} (pid ${event.pid})`;
    case 'executorEnd':
      return `${event.cause ? 'Lost' : 'Stopped'} executor ${event.executorId}${event.cause ? `: it ${event.cause}` : ''}`;
  }
}

/** The log line for an event, if it is important enough. */
export function logEntryFor(event: SchedulerEvent, threshold: LogLevel): LogEntry | undefined {
  const level = levelOf(event);
  return isLogged(level, threshold) ? { level, source: 'Scheduler', message: messageOf(event) } : undefined;
}
