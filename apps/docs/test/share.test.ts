import { deflateSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeFragment, encodeFragment } from '../src/playground/share.js';
import { VERSION_1 } from './links.js';

const { fragment, program } = VERSION_1;
const fragmentOf = (json) => `#v1=${deflateSync(json).toString('base64url')}`;

test('a link of version 1 opens', async () => {
  expect(await decodeFragment(fragment)).toEqual(program);
});

test('any text comes back from its link', async () => {
  const property = fc.asyncProperty(fc.string({ unit: 'binary' }), async (source) => {
    const made = await encodeFragment({ ...program, source });
    expect(made).toMatch(/^#v1=[\w-]+$/);
    expect(await decodeFragment(made)).toEqual({ ...program, source });
  });
  await fc.assert(property, { seed: 1, numRuns: 30 });
});

test.each([
  `${fragment}).`,
  fragment.replace('=', '%3D'),
  `${fragment.slice(0, 30)}%0D%0A%20${fragment.slice(30)}`,
])('a link survives mail and chat: %s', async (mangled) => {
  expect(await decodeFragment(mangled)).toEqual(program);
});

test('a field of a later release is ignored', async () => {
  expect(await decodeFragment(fragmentOf(JSON.stringify({ ...program, more: 1 })))).toEqual(program);
});

test.each(['', '#links', '#v1'])("'%s' is not a shared program", async (other) => {
  expect(await decodeFragment(other)).toBeUndefined();
});

test.each([
  ['cut short', fragment.slice(0, -8), /damaged/],
  ['empty', '#v1=', /damaged/],
  ['not a record', fragmentOf('null'), /damaged/],
  ['of the wrong shape', fragmentOf(JSON.stringify({ ...program, source: 1 })), /damaged/],
  ['too large', fragmentOf(' '.repeat(2 ** 21)), /1 MiB/],
  ['of a later version', '#v2=abc', /later release/],
])('a link that is %s says so', async (_, bad, message) => {
  await expect(decodeFragment(bad)).rejects.toThrow(message);
});

test('no link is made that could not be opened', async () => {
  await expect(encodeFragment({ ...program, source: ' '.repeat(2 ** 20) })).rejects.toThrow(/1 MiB/);
});
