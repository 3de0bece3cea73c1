import { processIo } from '@drybpf/common/io';
import { run } from './program.js';

// Signals are held only while a file is written: only the default action can stop a busy verifier.
void run(process.argv.slice(2), processIo()).then((status) => (process.exitCode = status));
