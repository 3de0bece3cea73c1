#!/usr/bin/env node
// Starts the bundle of the same name in chunks/. Compiling it takes longer than verifying a small object, so
// V8's compiled code is kept beside it, as Python keeps .pyc files. Node 20 has no such cache of its own.
'use strict';
const { readFileSync, renameSync, rmSync, writeFileSync } = require('node:fs');
const { basename, join } = require('node:path');
const { pathToFileURL } = require('node:url');
const { Script } = require('node:vm');

const bundle = join(__dirname, 'chunks', basename(__filename));
// V8 saves only the functions that have run, so each command has a cache of its own.
const command = /^[a-z-]{1,20}$/.test(process.argv[2] ?? '') ? process.argv[2] : 'any';
const cache = `${bundle}.${command}.${process.arch}-${process.versions.v8}.cache`;

/** @returns {Buffer | undefined} */
function readCache() {
  try {
    return readFileSync(cache);
  } catch {
    return undefined;
  }
}

/**
 * @param {Script} script
 * @returns {void}
 */
function writeCache(script) {
  const draft = `${cache}.${process.pid}`;
  try {
    // Creating the file first spares a read-only installation the work.
    writeFileSync(draft, '', { flag: 'wx' });
  } catch {
    return;
  }
  try {
    writeFileSync(draft, script.createCachedData());
    renameSync(draft, cache);
  } catch {
    rmSync(draft, { force: true });
  }
}

const cachedData = readCache();
// The bundle is one function, in ASCII, so that it need be neither decoded nor copied into a wrapper.
const source = readFileSync(bundle, 'latin1');
const script = new Script(source, { filename: bundle, cachedData });
if (!cachedData || script.cachedDataRejected) process.once('exit', () => writeCache(script));
script.runInThisContext()(require, pathToFileURL(bundle).href, (/** @type {string} */ url) => import(url));
