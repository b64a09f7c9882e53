import { spawn } from 'node:child_process';
import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export function serverFolder() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'server-')));
  return { folder, remove: () => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }) };
}

/** Starts a server in a process group of its own, and waits until its output matches `ready`. */
export function startServer(command, args, { ready, ...options }) {
  const child = spawn(command, args, { ...options, detached: true });
  const ended = new Promise(done => child.on('exit', done));
  const kill = () => {
    try {
      process.kill(-child.pid, 'SIGKILL');
    } catch {
      // A test has already killed it.
    }
  };
  process.on('exit', kill);
  let output = '';
  return new Promise((resolve, reject) => {
    const read = text => {
      output = (output + text).slice(-20_000);
      const match = ready.exec(output);
      if (match) resolve({ address: match[1], kill: () => (kill(), ended) });
    };
    child.stdout.on('data', read);
    child.stderr.on('data', read);
    child.on('error', reject);
    ended.then(() => reject(new Error(`${command} ${args.join(' ')} ended:\n${output}`)));
  });
}
