import { formatDuration } from '../../support/text';
import type { TaskRecord } from '../history';
import { type Html, markup } from './html';

const [WIDTH, LABEL_WIDTH, LANE_HEIGHT, TICKS] = [1000, 90, 28, 4];
/** A partition dominates once it has this many times the others' median, and enough of it to matter. */
const DOMINANCE = 3;
const FEWEST_RECORDS = 1000;
const FEWEST_MILLISECONDS = 500;

export function taskMilliseconds({ milliseconds, startTime }: TaskRecord): number {
  return milliseconds ?? Date.now() - startTime;
}

export function recordsRead({ metrics }: Pick<TaskRecord, 'metrics'>): number {
  return metrics ? metrics.inputRecords + metrics.shuffleReadRecords : 0;
}

/** One lane for each executor. */
export function drawTimeline(tasks: readonly TaskRecord[]): Html {
  const executors = [...new Set(tasks.map(task => task.executorId))].sort((a, b) => a - b);
  const start = Math.min(...tasks.map(task => task.startTime));
  const span = Math.max(1, ...tasks.map(task => task.startTime + taskMilliseconds(task) - start));
  const scale = (WIDTH - LABEL_WIDTH - 1) / span;
  const bottom = executors.length * LANE_HEIGHT;
  const ticks = Array.from({ length: TICKS + 1 }, (_, i) => {
    const [at, anchor] = [(span * i) / TICKS, i === 0 ? 'start' : i === TICKS ? 'end' : 'middle'];
    const x = LABEL_WIDTH + at * scale;
    return markup`<path class="axis" d="M${x} 0 V${bottom}"/><text class="muted" text-anchor="${anchor}" x="${x}" y="${bottom + 14}">${formatDuration(at)}</text>`;
  });
  const bars = tasks.map(task => {
    const [x, width] = [LABEL_WIDTH + (task.startTime - start) * scale, Math.max(2, taskMilliseconds(task) * scale)];
    return markup`<rect class="task ${task.status}" x="${x.toFixed(1)}" y="${executors.indexOf(task.executorId) * LANE_HEIGHT + 4}" width="${width.toFixed(1)}" height="20" rx="2">
      <title>Partition ${task.partition}: ${task.status}, ${formatDuration(taskMilliseconds(task))}</title></rect>`;
  });
  const labels = executors.map((id, lane) => markup`<text x="0" y="${lane * LANE_HEIGHT + 18}">Executor ${id}</text>`);
  return markup`<svg role="img" aria-label="The tasks of each executor over time" viewBox="0 0 ${WIDTH} ${bottom + 20}">${ticks}${labels}${bars}</svg>`;
}

function dominant(
  tasks: readonly TaskRecord[],
  amountOf: (task: TaskRecord) => number,
  least: number,
): { task: TaskRecord; share: number } | undefined {
  const [task, ...others] = tasks.toSorted((a, b) => amountOf(b) - amountOf(a));
  if (others.length === 0 || amountOf(task) < Math.max(least, DOMINANCE * amountOf(others[others.length >> 1])))
    return undefined;
  if (amountOf(task) < 1.5 * amountOf(others[0])) return undefined;
  return { task, share: Math.round((100 * amountOf(task)) / tasks.reduce((total, each) => total + amountOf(each), 0)) };
}

/** Says so if one partition has far more records, or takes far longer, than the rest. */
export function skewSentence(tasks: readonly TaskRecord[]): string | undefined {
  const done = tasks.filter(({ status }) => status === 'succeeded');
  const byRecords =
    done.length === tasks.filter(({ status }) => status !== 'failed').length &&
    dominant(done, recordsRead, FEWEST_RECORDS);
  if (byRecords) {
    const cause =
      byRecords.task.metrics!.shuffleReadRecords > 0
        ? 'One key is probably far more common than the rest'
        : 'The input is uneven: try repartition';
    return `Partition ${byRecords.task.partition} dominates this stage: it has ${byRecords.share}% of the records. ${cause}.`;
  }
  const byTime = dominant(
    tasks.filter(({ status }) => status === 'succeeded' || status === 'running'),
    taskMilliseconds,
    FEWEST_MILLISECONDS,
  );
  return (
    byTime &&
    `Partition ${byTime.task.partition} dominates this stage: it takes ${byTime.share}% of the time of all tasks.`
  );
}
