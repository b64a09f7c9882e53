// The entry point of a worker under Apache Spark. This machine's Node may be any, so it is checked before more is loaded.
import type { WorkerConfig } from './protocol';

const [major, minor] = process.versions.node.split('.').map(Number);
if (major < 23 && !(major === 20 && minor >= 19) && !(major === 22 && minor >= 12)) {
  process.stderr.write(`tspark needs Node 20.19 or 22.12, or later, but ${process.execPath} is ${process.version}.\n`);
  process.exit(126);
}
const [config, root, scratch] = process.argv.splice(2);
(require('./worker') as typeof import('./worker')).startWorker(JSON.parse(config) as WorkerConfig, root, scratch);
