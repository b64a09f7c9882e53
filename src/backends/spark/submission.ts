// What spark-submit is told, in either deploy mode.
import { type Entries, settingValue } from '../../settings/settings';
import type { NodeCommand, Pairs } from './bridge-messages';

/** tspark sees to these itself: it ships the files, and draws the bar. */
const NOT_FOR_SPARK = ['spark.master', 'spark.submit.deployMode', 'spark.files', 'spark.ui.showConsoleProgress'];

export function settingsForSpark(settings: Entries): Pairs {
  return [...settings].filter(([key]) => !NOT_FOR_SPARK.includes(key)).map(([key, value]) => [key, value.trim()]);
}

/** For the message that Spark is missing. */
export function needForSpark(settings: Entries): string {
  const isLocal = settingValue(settings, 'spark.master').manager === 'local';
  return isLocal ? 'spark.tspark.engine=spark' : `The master ${settings.get('spark.master')}`;
}

export function submitFlags(settings: Entries, given: Pairs): string[] {
  // Spark is stricter about spaces than tspark is.
  const master = settings.get('spark.master')!.replace(/\s+/g, '');
  const mode = settingValue(settings, 'spark.submit.deployMode');
  return [
    ...['--master', master, '--deploy-mode', mode],
    ...['--name', settingValue(settings, 'spark.app.name')],
    ...[...given, ['spark.ui.showConsoleProgress', 'false']].flatMap(setting => ['--conf', setting.join('=')]),
  ];
}

/** Where a machine has Node at the driver's path, it is most likely the same version. */
export function nodePrograms(settings: Entries): NodeCommand['nodes'] {
  const chosen = settingValue(settings, 'spark.tspark.worker.node');
  return chosen ? [chosen] : [process.execPath, 'node'];
}
