// usage: node set-up.js [APP...]
// Installs the workspace's dependencies and bundles those apps (all, if none is named), each only when
// it is out of date. It runs before anything is installed, so it uses nothing but Node and npm.
// The site's dependencies are many, so they are installed only when `docs` is named.
import { spawnSync } from 'node:child_process';
import { copyFileSync, existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('../..', import.meta.url));

/**
 * Standard output is left to the command that the user asked for.
 * @param {string} command
 * @param {string} cwd
 * @returns {void}
 */
function run(command, cwd) {
  const { status } = spawnSync(command, { cwd, shell: true, stdio: ['ignore', 2, 2] });
  if (status === 0) return;
  console.error(`Set-up failed at: ${command}`);
  process.exit(status ?? 1);
}

/**
 * @param {boolean} withSite
 * @returns {void}
 */
function install(withSite) {
  const lines = (/** @type {string} */ path) => readFileSync(join(root, path), 'utf8').replaceAll('\r', '');
  const isCurrent = (/** @type {string} */ path) =>
    existsSync(join(root, path)) && lines(path) === lines('pnpm-lock.yaml');
  // pnpm's own record equals the lockfile only after a whole installation.
  const withoutSite = 'node_modules/.lock-without-site.yaml';
  if (isCurrent('node_modules/.pnpm/lock.yaml') || (!withSite && isCurrent(withoutSite))) return;
  const { packageManager } = JSON.parse(lines('package.json'));
  const filter = withSite ? '' : ' --filter=!@drybpf/docs';
  run(
    `npx -y ${packageManager} install --frozen-lockfile --config.confirm-modules-purge=false${filter}`,
    root,
  );
  copyFileSync(join(root, 'pnpm-lock.yaml'), join(root, withoutSite));
}

/**
 * @param {string} path
 * @returns {number} when the file, or anything in the folder, last changed; 0 if it is not there
 */
function lastChange(path) {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return stats?.mtimeMs ?? 0;
  return Math.max(stats.mtimeMs, ...readdirSync(path).map((name) => lastChange(join(path, name))));
}

/**
 * @param {string} app
 * @returns {void}
 */
function bundle(app) {
  const inputs = [
    ...readdirSync(join(root, 'packages')).map((name) => `packages/${name}/src`),
    'apps/common/src',
    `apps/${app}/src`,
    `apps/${app}/tsup.config.ts`,
    `apps/${app}/package.json`,
    'packages/linux/kernels',
    ...['tsup.js', 'notices.js', 'launcher.cjs', 'kernels.js'].map((name) => `tooling/config/${name}`),
    'pnpm-lock.yaml',
  ];
  // The build writes this file last.
  const built = lastChange(join(root, 'apps', app, 'dist/package.json'));
  if (inputs.every((input) => lastChange(join(root, input)) < built)) return;
  run('node ../../node_modules/tsup/dist/cli-default.js --silent', join(root, 'apps', app));
}

const named = process.argv.slice(2);
const all = readdirSync(join(root, 'apps')).filter((app) =>
  existsSync(join(root, 'apps', app, 'tsup.config.ts')),
);
install(named.includes('docs'));
for (const app of all) if (named.length === 0 || named.includes(app)) bundle(app);
