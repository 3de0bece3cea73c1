import { processIo } from '@drybpf/common/io';
import { run } from './program.js';

// No signal is handled: nothing is left to tidy, and only the default action can stop a busy verifier.
void run(process.argv.slice(2), processIo()).then((status) => (process.exitCode = status));
