// The entry point of the scheduler's thread. It connects the scheduler to the main thread and to the monitors.
import { workerData } from 'node:worker_threads';
import { logEntryFor } from '../../monitor/event-log';
import type { Listener } from '../../monitor/events';
import { ProgressTracker } from '../../monitor/progress';
import { settingValue } from '../../settings/settings';
import { type FromScheduler, type SchedulerOptions, Shared, type ToScheduler } from './messages';
import { Scheduler } from './scheduler';
import { sweepAbandoned } from './scratch';

/** Beyond this, executors that print are held back until the main thread has caught up. */
const MOST_UNPRINTED_BYTES = 8 * 2 ** 20;

const { master, executor: config, settings, port, shared } = workerData as SchedulerOptions;
let logLevel = settingValue(settings, 'spark.log.level');

function post(message: FromScheduler): void {
  port.postMessage(message);
  Atomics.add(shared, Shared.MessagesSent, 1);
  Atomics.notify(shared, Shared.MessagesSent);
}

const listeners: Listener[] = [
  event => {
    const entry = logEntryFor(event, logLevel);
    if (entry) post({ type: 'log', ...entry });
  },
];
if (settingValue(settings, 'spark.ui.showConsoleProgress')) {
  listeners.push(new ProgressTracker(stages => post({ type: 'progress', stages })).listen);
}

const scheduler = new Scheduler(master, config, logLevel, {
  announce: event => listeners.forEach(listen => listen(event)),
  jobEnded: (jobId, report) => post({ type: 'jobEnded', jobId, report }),
  relay(executor, message) {
    if (message.type === 'log') return post({ ...message, source: `Executor ${executor.id}` });
    if (Atomics.add(shared, Shared.UnprintedBytes, message.text.length) > MOST_UNPRINTED_BYTES) executor.throttle(20);
    post({ ...message, text: new Uint8Array(message.text) });
  },
});

async function stop(crash?: string): Promise<void> {
  await scheduler.stop();
  post({ type: 'stopped', crash });
  process.exit();
}

function receive(message: ToScheduler): void {
  switch (message.type) {
    case 'run':
      return scheduler.submit(message.job);
    case 'cancel':
      return scheduler.cancel(message.reason, message.jobId);
    case 'release':
      return scheduler.release(message.release);
    case 'logLevel':
      return scheduler.setLogLevel((logLevel = message.level));
    case 'status': {
      const status = {
        executors: scheduler.executors(),
        cached: scheduler.trackers.blocks.sizes(),
        jobs: [],
        uiUrl: undefined,
      };
      return post({ type: 'status', requestId: message.requestId, status });
    }
    case 'stop':
      return void stop();
  }
}

// The main thread may be parked, waiting for this one, so it must be told.
process.on('uncaughtException', error => void stop(error.stack ?? String(error)));
scheduler.start();
port.on('message', receive);
sweepAbandoned(config.scratch);
