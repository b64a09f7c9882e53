// The entry point of the thread that `startWatchdog` starts.
import { workerData } from 'node:worker_threads';
import { followParent, isAlive, type WatchdogOptions } from './orphan';

const CHECK_MILLISECONDS = 200;
const { parentPid, scratch } = workerData as WatchdogOptions;
const sleeper = new Int32Array(new SharedArrayBuffer(4));

while (process.ppid === parentPid && isAlive(parentPid)) Atomics.wait(sleeper, 0, 0, CHECK_MILLISECONDS);
followParent(scratch);
