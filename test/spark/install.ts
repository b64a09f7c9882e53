import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

export const PYSPARK_VERSION = '4.1.1';
export const CACHE = join(__dirname, '../../.cache');

/** Installs a package from PyPI into an ignored virtual environment of its own, unless it is there. */
export function pythonWith(requirement) {
  const environment = join(CACHE, requirement.replace('==', '-'));
  const python = join(environment, 'bin/python');
  if (!existsSync(join(environment, 'installed'))) {
    rmSync(environment, { recursive: true, force: true });
    execFileSync('python3', ['-m', 'venv', environment], { stdio: ['ignore', 2, 2] });
    execFileSync(python, ['-m', 'pip', 'install', '--quiet', '--disable-pip-version-check', requirement], {
      stdio: ['ignore', 2, 2],
    });
    writeFileSync(join(environment, 'installed'), '');
  }
  return python;
}

/** The pyspark package holds all of Spark, the Scala shell and compiler too. It needs Java 17. */
export function installSpark() {
  const python = pythonWith(`pyspark==${PYSPARK_VERSION}`);
  const lib = join(python, '../../lib');
  const home = join(lib, readdirSync(lib)[0], 'site-packages/pyspark');
  return { home, env: { ...process.env, SPARK_HOME: home, SPARK_LOCAL_IP: '127.0.0.1', PYSPARK_PYTHON: python } };
}
