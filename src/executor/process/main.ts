// The entry point of an executor process. It takes messages on descriptor 3 until the driver closes it.
import { readSync } from 'node:fs';
import { enterExecutor } from '../../closure/class-registry';
import { installRequireHooks } from '../../compile/require-hooks';
import { writeFully } from '../../io/frames';
import { codeOf, SparkError } from '../../support/errors';
import { encodeMessage, MessageDecoder } from '../channel';
import { Executor } from '../executor';
import type { ExecutorConfig, FromExecutor, ToExecutor } from '../protocol';
import { followParent, startWatchdog } from './orphan';
import { PrintRelay } from './prints';

const CHANNEL = 3;
const SEND_BYTES = 64 * 1024;
const config = JSON.parse(process.argv.splice(2)[0]) as ExecutorConfig;
let outbox: Buffer[] = [];
let outboxBytes = 0;

/** Results and block reports can wait for the next message, which saves a system call on each side. */
function send(message: FromExecutor): void {
  if (message.type === 'succeeded' || message.type === 'failed') prints.flush(true);
  const packet = encodeMessage(message);
  outbox.push(packet);
  outboxBytes += packet.length;
  if ((message.type === 'results' || message.type === 'block') && outboxBytes < SEND_BYTES) return;
  try {
    writeFully(CHANNEL, outbox.length === 1 ? packet : Buffer.concat(outbox));
  } catch {
    followParent(config.scratch);
  }
  outbox = [];
  outboxBytes = 0;
}

/** Blocks until there is something to read. The read is synchronous because that answers soonest. */
function* chunks(): Generator<Buffer> {
  const buffer = Buffer.allocUnsafe(256 * 1024);
  for (;;) {
    let size: number;
    try {
      size = readSync(CHANNEL, buffer);
    } catch (error) {
      if (codeOf(error) === 'EINTR' || codeOf(error) === 'EAGAIN') continue;
      return;
    }
    if (size === 0) return;
    yield Buffer.from(buffer.subarray(0, size));
  }
}

async function serve(): Promise<void> {
  const decoder = new MessageDecoder<ToExecutor>();
  for (const chunk of chunks()) for (const message of decoder.push(chunk)) await executor.handle(message);
  followParent(config.scratch);
}

enterExecutor();
installRequireHooks(config.modules);
startWatchdog({ parentPid: config.driverPid, scratch: config.scratch });
const prints = new PrintRelay(send);
const executor = new Executor(config, send);
process.on('uncaughtException', error => executor.failTask(error));
process.on('unhandledRejection', reason => executor.failTask(reason));
process.on('beforeExit', () => {
  executor.failTask(new SparkError('JOB_FAILED', 'The function awaits a promise that can never settle.'));
  setImmediate(() => {});
});
process.on('exit', () => prints.flush(true));
serve().catch((error: unknown) => {
  writeFully(2, Buffer.from(`${(error as Error).stack}\n`));
  process.exit(1);
});
