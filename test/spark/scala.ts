import { execFileSync } from 'node:child_process';
import { join } from 'node:path';

/** Compiles with the Scala compiler that Spark ships. */
export function compileScala(spark, sources, jar) {
  execFileSync(
    'java',
    ['-cp', join(spark.home, 'jars/*'), 'scala.tools.nsc.Main', '-usejavacp', '-nowarn', '-d', jar, ...sources],
    {
      stdio: ['ignore', 2, 2],
    },
  );
  return jar;
}

/** Flags for a quiet Spark that stays on this machine. */
export const QUIET = [
  '--conf',
  'spark.ui.enabled=false',
  '--conf',
  'spark.log.level=OFF',
  '--conf',
  'spark.driver.host=127.0.0.1',
];
