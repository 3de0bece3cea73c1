'use strict';

// The `@drybpf/source` condition leads to src/, which is not shipped, and no user has a use for the rest.
const workspaceOnly = new Set(['@drybpf/source', 'devDependencies', 'scripts']);

exports.hooks = {
  beforePacking: (manifest) =>
    JSON.parse(JSON.stringify(manifest, (key, value) => (workspaceOnly.has(key) ? undefined : value))),
};
