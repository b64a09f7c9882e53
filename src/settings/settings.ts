import { resolve } from 'node:path';
import { SparkError } from '../support/errors';
import { nearest } from '../support/text';
import { type Setting, type SettingKey, SETTINGS } from './catalog';

export type Entries = ReadonlyMap<string, string>;

type Parsed<K extends SettingKey> = ReturnType<(typeof SETTINGS)[K]['parse']>;
type ValueOf<K extends SettingKey> = (typeof SETTINGS)[K] extends { default: string }
  ? NonNullable<Parsed<K>>
  : Parsed<K>;

const SECRET_KEY = /secret|passw(or)?d|token|credential|(access|api|private|account)[._-]?key/i;
const SECRET_VALUE = /(secret|passw(or)?d|token)\w*\s*[=:]|:\/\/[^/\s:@]+:[^/\s@]+@/i;

function settingFor(key: string): Setting<unknown> | undefined {
  return Object.hasOwn(SETTINGS, key) ? SETTINGS[key as SettingKey] : undefined;
}

/** Throws if tspark knows the key and the value has another form. `origin` is the flag or file that gave it. */
export function checkSetting(key: string, value: string, origin?: string): void {
  const setting = settingFor(key);
  if (setting && setting.parse(value.trim()) === undefined) {
    throw new SparkError(
      'BAD_SETTING',
      `Bad value '${value}' for ${key}${origin ? ` (${origin})` : ''}. It takes ${setting.expects}.`,
    );
  }
}

export function settingValue<K extends SettingKey>(entries: Entries, key: K): ValueOf<K> {
  const setting: Setting<unknown> = SETTINGS[key];
  const value = entries.get(key) ?? setting.default;
  return (value === undefined ? undefined : setting.parse(value.trim())) as ValueOf<K>;
}

/** Whether Apache Spark runs the jobs, rather than the local engine. */
export function usesSpark(settings: Entries): boolean {
  return (
    settingValue(settings, 'spark.master').manager !== 'local' ||
    settingValue(settings, 'spark.tspark.engine') === 'spark'
  );
}

export function checkEngine(settings: Entries): void {
  if (settingValue(settings, 'spark.tspark.engine') !== 'local' || !usesSpark(settings)) return;
  throw new SparkError(
    'BAD_SETTING',
    `The local engine cannot use the master ${settings.get('spark.master')}. Leave spark.tspark.engine out, or use a local master.`,
  );
}

export function modulePaths(settings: Entries): string[] {
  return (settingValue(settings, 'spark.tspark.modules') ?? []).map(path => resolve(path));
}

/** Warnings about keys that look like typos, or that do nothing here. Other keys may be the user's own. */
export function doubtsAbout(entries: Entries, keys: Iterable<string>, flagsByKey?: Entries): string[] {
  return [...keys].flatMap(key => {
    const name = flagsByKey?.has(key) ? `${flagsByKey.get(key)} (${key})` : key;
    if (settingFor(key)?.clusterOnly && !usesSpark(entries))
      return [`${name} is ignored: it does nothing on a local master.`];
    const meant = settingFor(key) ? undefined : nearest(key, Object.keys(SETTINGS));
    return meant ? [`Unknown setting ${key}. Did you mean ${meant}?`] : [];
  });
}

export function isSecretKey(key: string): boolean {
  return SECRET_KEY.test(key);
}

/** Sorted, and fit to be shown. */
export function redacted(entries: Entries): [string, string][] {
  return [...entries]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([key, value]) => [key, isSecretKey(key) || SECRET_VALUE.test(value) ? '*********(redacted)' : value]);
}

let launchEntries: Entries = new Map();

/** What the command line said. Every new `SparkConf` starts from it. */
export function launchSettings(): Entries {
  return launchEntries;
}

export function setLaunchSettings(entries: Entries): void {
  launchEntries = entries;
}
