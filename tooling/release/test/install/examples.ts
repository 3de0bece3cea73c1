import { basename } from 'node:path';
import { libraries, read } from '../workspace.js';

/** The code of the packages' READMEs. The comments that follow a `console.log` are what it prints. */
export const examples = libraries.flatMap(({ folder }) =>
  Array.from(read(folder, 'README.md').matchAll(/^```[jt]s\n(.*?)^```$/gms), ([, code], index) => ({
    name: `${basename(folder)}-${index + 1}`,
    // No example may depend on the machine that runs the tests.
    code: code
      .replace('/sys/kernel/btf/vmlinux', 'kernel/btf/vmlinux')
      .replace(/(saveSnapshot\('.*?')\)/, "$1, { root: 'machine' })"),
    prints: Array.from(
      /console\.log\(.*/s.exec(code)?.[0].matchAll(/\/\/ (.*\n)/g) ?? [],
      ([, line]) => line,
    ).join(''),
  })),
);
