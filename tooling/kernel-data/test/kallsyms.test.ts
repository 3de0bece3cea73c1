import { expect, test } from 'vitest';
import { readKallsyms } from '../src/kallsyms.js';

const padded = (bytes) => Buffer.concat([Buffer.from(bytes), Buffer.alloc(-bytes.length & 7)]);
const words = (Type, values) => padded(new Uint8Array(Type.from(values).buffer));
const starts = (lengths) =>
  lengths.map((_, index) => lengths.slice(0, index).reduce((sum, length) => sum + length, 0));

/** Token 1 is `bpf_`, and every other stands for itself. */
function tablesOf(names) {
  const tokens = Array.from(
    { length: 256 },
    (_, token) => `${token <= 1 ? 'bpf_' : String.fromCharCode(token)}\0`,
  );
  const entries = names.map((name) => {
    const codes = [...Buffer.from(`T${name.replaceAll('bpf_', '\x01')}`)];
    return codes.length < 128 ? [codes.length, ...codes] : [codes.length | 128, codes.length >> 7, ...codes];
  });
  const markers = starts(entries.map(({ length }) => length)).filter((_, index) => index % 256 === 0);
  return Buffer.concat([
    words(Uint32Array, [names.length]),
    padded(entries.flat()),
    words(Uint32Array, markers),
    padded(Buffer.from(tokens.join(''), 'latin1')),
    words(Uint16Array, starts(tokens.map(({ length }) => length))),
  ]);
}

test('finds the names among other data, long ones too', () => {
  const names = [...Array.from({ length: 600 }, (_, index) => `bpf_func_${index}`), 'x'.repeat(200)];
  const decoy = padded(Buffer.from('0123456789'.replace(/\d/g, '$&\0')));
  expect(readKallsyms(Buffer.concat([decoy, tablesOf(names), Buffer.alloc(64, 7)]))).toEqual(names);
});

test('says so when there are none', () => {
  expect(() => readKallsyms(Buffer.alloc(4096))).toThrow('no kallsyms tables');
});
