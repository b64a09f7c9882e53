// Counts the push events of chosen users in GitHub-archive-style JSON Lines files. It is a program, for tspark-submit:
//   bin/tspark-submit shell-scripts/push-events.ts 'shell-scripts/data/events/*.json' shell-scripts/data/users.txt out json
import { readFileSync } from 'node:fs';
import { SparkSession } from 'tspark';

interface Event {
  type: string;
  actor: { login: string };
}

const [input, usersFile, output, format] = process.argv.slice(2);
if (format !== 'json' && format !== 'text') {
  console.error('Usage: push-events.ts EVENT_FILES USERS_FILE OUTPUT_FOLDER json|text');
  process.exit(2);
}

const sc = SparkSession.builder.appName('push events').getOrCreate().sparkContext;
const users = sc.broadcast(new Set(readFileSync(usersFile, 'utf8').split(/\s+/)));

const pushes = sc
  .jsonFile<Event>(input)
  .filter(event => event.type === 'PushEvent' && users.value.has(event.actor.login))
  .map(event => [event.actor.login, 1])
  .reduceByKey((a, b) => a + b)
  .sortBy(([login, count]) => [-count, login], true, 1);

if (format === 'json') pushes.map(([login, count]) => ({ login, count })).saveAsJsonFile(output);
else pushes.saveAsTextFile(output);
