// Installs and builds a checkout, skipping whatever is up to date. It is JavaScript because it runs before there is a
// compiler. It writes only to stderr and never reads stdin, both of which belong to the user's script.
const { spawnSync } = require('node:child_process');
const { createHash } = require('node:crypto');
const fs = require('node:fs');
const path = require('node:path');

const root = path.dirname(__dirname);

/** @type {(inputs: string[]) => string} */
function digestOf(inputs) {
  const hash = createHash('sha256');
  for (const input of inputs) hash.update(input).update(fs.readFileSync(path.join(root, input)));
  return hash.digest('hex');
}

/** @type {(command: string, args: string[]) => void} */
function run(command, args) {
  const shell = process.platform === 'win32' && command === 'npm';
  const { status } = spawnSync(command, args, { cwd: root, stdio: ['ignore', 2, 2], shell });
  if (status === 0) return;
  console.error(`tspark: set-up failed at: ${command} ${args.join(' ')}`);
  process.exit(1);
}

/** @type {(stampFile: string, inputs: string[], update: () => void) => void} */
function whenChanged(stampFile, inputs, update) {
  const stamp = path.join(root, stampFile);
  const digest = digestOf(inputs);
  if (fs.existsSync(stamp) && fs.readFileSync(stamp, 'utf8') === digest) return;
  update();
  fs.writeFileSync(stamp, digest);
}

// As npm's `prepare` step this runs right after an install, which must not be repeated.
const justInstalled =
  process.argv.includes('--build-only') && fs.existsSync(path.join(root, 'node_modules/typescript'));
whenChanged('node_modules/.tspark-installed', ['package-lock.json'], () => {
  if (justInstalled) return;
  console.error('tspark: installing dependencies');
  run('npm', [
    'ci',
    '--include=dev',
    '--ignore-scripts',
    '--no-audit',
    '--no-fund',
    '--global=false',
    '--dry-run=false',
  ]);
});

const sources = fs
  .readdirSync(path.join(root, 'src'), { recursive: true, encoding: 'utf8' })
  .filter(name => name.endsWith('.ts'))
  .sort()
  .map(name => path.join('src', name));
whenChanged('dist/.built', ['package-lock.json', 'tsconfig.json', ...sources], () => {
  console.error('tspark: building');
  fs.rmSync(path.join(root, 'dist'), { recursive: true, force: true });
  run(process.execPath, [require.resolve('typescript/bin/tsc')]);
});
