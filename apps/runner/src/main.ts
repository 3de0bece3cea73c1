#!/usr/bin/env node
import { processIo } from '@drybpf/common/io';
import { run } from './program.js';

// No signal is handled: reports are written at the end, and only the default action can stop a busy verifier.
process.exitCode = await run(process.argv.slice(2), processIo());
