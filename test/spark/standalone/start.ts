import { startStandalone } from '../servers/standalone';

/** Runs once, before the tests of the project `standalone`, which find the cluster through the environment. */
export default async function start() {
  const cluster = (globalThis.standalone = await startStandalone());
  Object.assign(process.env, cluster.env, { STANDALONE_MASTER: cluster.master, STANDALONE_FOLDER: cluster.folder });
}
