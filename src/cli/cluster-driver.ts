// The entry point of a program in cluster deploy mode. Spark's driver starts it, in the folder with the unpacked parcel.
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { useParentJvm } from '../backends/spark/spark-backend';
import type { ClusterLaunch } from './cluster-submit';
import { becomeDriver } from './launch';
import { runProgram } from './program';

const { program, settings } = JSON.parse(readFileSync(process.argv[2], 'utf8')) as ClusterLaunch;
if (becomeDriver({ entries: new Map(settings), warnings: [] }, { settings: new Map() })) {
  useParentJvm(process.env.TSPARK_BRIDGE!);
  delete process.env.TSPARK_BRIDGE;
  runProgram({ ...program, modules: program.modules.map(path => resolve(path)) });
}
