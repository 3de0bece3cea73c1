import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll } from 'vitest';
import { root } from '../workspace.js';
import { testCommands } from './commands.js';
import { createProject } from './project.js';

const project = createProject();

// A repository of its own holds the working tree, so what is not yet committed is tested too.
beforeAll(async () => {
  const repository = join(project.scratch, 'drybpf.git');
  await project.succeed('git', ['init', '--quiet', '--bare', repository]);
  const settings = ['user.name=test', 'user.email=test@localhost', 'commit.gpgSign=false'].flatMap((set) => [
    '-c',
    set,
  ]);
  const git = (...args) =>
    project.succeed('git', ['--git-dir', repository, '--work-tree', root, ...settings, ...args], root);
  await git('add', '--all');
  await git('commit', '--quiet', '--message', 'The working tree');
  await project.install(`git+${pathToFileURL(repository)}`);
});

testCommands(project);
