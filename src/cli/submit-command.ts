import { statSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { modulePaths, settingValue } from '../settings/settings';
import { createCommand, parseFlags } from './flags';
import { becomeDriver } from './launch';
import { resolveSettings } from './launch-settings';
import { runProgram } from './program';
import { orUsageExit, usageError } from './usage';

const NAME = 'tspark-submit';

function start(): void {
  const command = createCommand(NAME)
    .description('Runs a tspark program.')
    .argument('<app>', 'a .ts, .js, .mjs or .cjs file')
    .argument('[args...]', 'its arguments; flags after the file are its own')
    .option('--class <name>', 'call this export, or its static main, with the arguments')
    .passThroughOptions();
  const flags = parseFlags<{ class?: string }>(command);
  const [app, ...args] = command.args;
  if (!statSync(app, { throwIfNoEntry: false })?.isFile())
    throw usageError(`The program ${resolve(app)} does not exist, or is not a file.`);
  if (/\.(jar|py|scala|r)$/i.test(app))
    throw usageError(`${app} is not a .ts, .js, .mjs or .cjs program. Run it with spark-submit.`);

  const settings = resolveSettings(flags, {
    'spark.app.name': flags.class ?? basename(app),
    'spark.log.level': 'INFO',
  });
  const program = {
    command: NAME,
    file: resolve(app),
    args,
    className: flags.class,
    modules: modulePaths(settings.entries),
  };
  if (settingValue(settings.entries, 'spark.submit.deployMode') === 'cluster')
    (require('./cluster-submit') as typeof import('./cluster-submit')).submitToCluster(program, settings, flags);
  else if (becomeDriver(settings, flags)) runProgram(program);
}

export function main(): void {
  orUsageExit(NAME, start);
}
