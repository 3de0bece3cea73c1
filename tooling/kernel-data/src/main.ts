import { writeFileSync } from 'node:fs';
import { writeArchive } from './archive.js';
import { readImage } from './image.js';

const MAX_BYTES = 3_000_000;

const paths = process.argv.slice(2);
if (paths.length !== 2) {
  console.error('usage: generate UNPACKED_LINUX_IMAGE OUTPUT.bin');
  process.exit(2);
}
const kernel = readImage(paths[0]);
const archive = writeArchive(kernel);
if (archive.length > MAX_BYTES) throw new Error(`${archive.length} bytes is too much; load fewer modules`);
writeFileSync(paths[1], archive);
console.log(`${kernel.release}: ${kernel.modules.size} modules, ${archive.length} bytes`);
