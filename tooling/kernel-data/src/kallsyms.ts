// A stripped vmlinux keeps its symbols' names in four tables, each aligned to 8 bytes and in this order: a
// count; the names, each a length and that many token numbers; the offset of every 256th name; the tokens.

const align = (offset: number): number => Math.ceil(offset / 8) * 8;

/** Each digit is its own token, so the ten of them in a row give the table away. */
const DIGITS = Buffer.from('0123456789'.replace(/\d/g, '$&\0'));

function readTokens(data: Buffer, digits: number): { start: number; tokens: string[] } | undefined {
  let end = digits;
  for (let token = 0x30; token < 256; token++) end = data.indexOf(0, end) + 1;
  // An index of 16-bit offsets follows the tokens, and says where they start.
  const index = align(end);
  if (end === 0 || index + 512 > data.length || data.readUInt16LE(index) !== 0) return undefined;
  const start = digits - data.readUInt16LE(index + 2 * 0x30);
  const offsets = Array.from({ length: 256 }, (_, token) => start + data.readUInt16LE(index + 2 * token));
  if (start < 0 || offsets.some((offset, token) => token > 0 && data[offset - 1] !== 0)) return undefined;
  if (offsets[0x31] !== digits + 2) return undefined;
  return { start, tokens: offsets.map((offset) => data.toString('latin1', offset, data.indexOf(0, offset))) };
}

/** The names, if their count is at `place` and the markers after them agree. */
function readNames(data: Buffer, place: number, limit: number): Buffer[] | undefined {
  const count = data.readUInt32LE(place);
  if (count <= 256 || count > (limit - place) / 2 || data.readUInt32LE(place + 4) !== 0) return undefined;
  const names: Buffer[] = [];
  const markers: number[] = [];
  let at = place + 8;
  while (names.length < count) {
    if (names.length % 256 === 0) markers.push(at - place - 8);
    let length = data[at++];
    if (length >= 0x80) length = (length & 0x7f) | (data[at++] << 7);
    if (length === 0 || at + length > limit) return undefined;
    names.push(data.subarray(at, (at += length)));
  }
  const table = align(at);
  return markers.every((marker, index) => data.readUInt32LE(table + 4 * index) === marker)
    ? names
    : undefined;
}

/** The names that `/proc/kallsyms` lists for a kernel, from its `.rodata`. */
export function readKallsyms(data: Buffer): string[] {
  for (let digits = data.indexOf(DIGITS); digits !== -1; digits = data.indexOf(DIGITS, digits + 1)) {
    const table = readTokens(data, digits);
    if (!table) continue;
    for (let place = table.start - 8; place >= 0; place -= 8) {
      const names = readNames(data, place, table.start);
      // A name starts with the letter of its type.
      if (names)
        return names.map((name) =>
          Array.from(name, (token) => table.tokens[token])
            .join('')
            .slice(1),
        );
    }
  }
  throw new Error('the kernel image has no kallsyms tables in a layout that this tool knows');
}
