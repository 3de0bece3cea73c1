import { readElf } from '@drybpf/elf';
import { isSubprogramCall, isWideLoad } from '@drybpf/isa';
import { findObjects, openObject, parsePreset } from '@drybpf/loader';
import { Errno } from '@drybpf/uapi';
import { describe, expect, test } from 'vitest';
import { bytesOf, createdMap, link, open, present, refusal, thrown } from './support.js';

const notesOf = (name: string) => open(name).notes.map(({ code }) => code);
const text = (source: string) => new TextEncoder().encode(source);

describe('compilers', () => {
  test.each(['portable', 'clang14', 'gcc', 'big_endian'])('%s links', (name) => {
    const { instructions, maps } = link(name, 'count').request;
    expect(instructions.filter(isSubprogramCall)).toHaveLength(3);
    expect(maps.find((map) => map.name === 'totals')).toMatchObject({
      type: 'hash',
      keySize: 4,
      valueSize: 8,
    });
  });

  test('byte order changes the data and not the instructions', () => {
    const { request } = link('big_endian', 'count');
    expect(request.instructions).toEqual(link('portable', 'count').request.instructions);
    expect(request.bigEndian).toBe(true);
    expect(createdMap('big_endian', '.rodata').map.data).toEqual(Uint8Array.of(1, 2, 3, 4));
    expect(notesOf('big_endian')).toEqual(['big-endian']);
  });

  test("an assembler's wrong offset is refused as libbpf refuses it, with the cause", () => {
    expect(refusal('gcc_global_call', 'count')).toMatchObject({ code: 'call-relocation', errno: 4005 });
    expect(notesOf('gcc_global_call')).toEqual(['doubled-offset']);
    expect(notesOf('gcc')).toEqual([]);
  });
});

describe('other loaders', () => {
  test("iproute2's maps, without BTF", () => {
    const { map, definition } = createdMap('legacy', 'outer');
    expect(map.inner).toMatchObject({ type: 'hash', valueSize: 16 });
    expect([...definition.slots]).toEqual([[1, 'inner']]);
    expect([...createdMap('legacy', 'jumps').definition.slots]).toEqual([[5, 'tail']]);
    expect(createdMap('legacy', 'events').map).toMatchObject({ keySize: 4, valueSize: 4 });
    expect(link('legacy', 'entry').request.maps[0].name).toBe('jumps');
    expect(link('legacy', 'tail', { type: 'tc' }).request.maps).toMatchObject([
      { name: 'brief', valueSize: 8 },
    ]);
    expect(notesOf('legacy')).toEqual(['static-program', 'legacy-maps']);
  });

  test('private pinning, static maps and plain assembly', () => {
    expect(link('other_loader', 'lookup').request.maps).toMatchObject([{ name: 'private' }]);
    expect(link('other_loader', 'handwritten').request.instructions).toHaveLength(2);
    expect(notesOf('other_loader')).toEqual([
      'sizeless-function',
      'static-map',
      'private-pinning',
      'unknown-map-field',
    ]);
  });

  const wideNumbers = (name: string, program: string, ...presets: string[]) =>
    link(name, program, {
      presets: presets.map((preset) => parsePreset(preset)),
      type: 'lirc_mode2',
    }).request.instructions.flatMap((insn, at, all) =>
      isWideLoad(insn) && insn.src === 0 ? [[insn.imm, all[at + 1].imm]] : [],
    );

  test('a symbol that only inline assembly names is 0, or its preset', () => {
    expect(wideNumbers('constants', 'filter')).toEqual([
      [0, 0],
      [0, 0],
    ]);
    expect(wideNumbers('constants', 'filter', 'mask = 0x500000007')).toEqual([
      [0, 0],
      [7, 5],
    ]);
    expect(notesOf('constants')).toEqual(['load-time-constant']);
    expect(thrown(() => openObject(bytesOf('constants'), { strict: true }))).toMatchObject({
      errno: Errno.ENOENT,
    });
  });

  test("ir-keytable's maps and parameters", () => {
    expect(link('decoder', 'decode', { type: 'lirc_mode2' }).request.maps).toMatchObject([{ name: 'state' }]);
    expect(wideNumbers('decoder', 'decode')).toEqual([[560, 0]]);
    expect(wideNumbers('decoder', 'decode', 'pulse = 900')).toEqual([[900, 0]]);
  });

  test('functions outside .text are called, and are no programs', () => {
    const names = (functions: readonly { name: string }[]) => functions.map(({ name }) => name).sort();
    const { programs, subprograms } = open('function_sections');
    expect(names(programs)).toEqual(['filter']);
    expect(names(subprograms)).toEqual(['doubled', 'incremented', 'neighbour']);
    const { btf, funcInfo, instructions } = link('function_sections', 'filter').request;
    const nameAt = new Map(funcInfo.map(({ insn, typeId }) => [insn, btf?.types.type(typeId).name]));
    const callees = instructions.flatMap((insn, at) =>
      isSubprogramCall(insn) ? nameAt.get(at + insn.imm + 1) : [],
    );
    expect(callees).toEqual(['doubled', 'incremented', 'neighbour']);
    expect(notesOf('function_sections')).toEqual(['static-program', 'call-outside-text']);
  });

  test('strict refuses what libbpf does', () => {
    const error = thrown(() => openObject(bytesOf('legacy'), { strict: true }));
    expect(error).toMatchObject({ code: 'refused-by-libbpf', errno: Errno.EOPNOTSUPP });
  });

  test('damaged BTF is ignored unless the maps need it', () => {
    const damaged = (name: string) => {
      const bytes = bytesOf(name);
      present(readElf(bytes).section('.BTF')).data.fill(0, 0, 2);
      return bytes;
    };
    expect(openObject(damaged('calls'))).toMatchObject({
      types: undefined,
      notes: [{ code: 'unusable-btf' }],
    });
    expect(thrown(() => openObject(damaged('maps')))).toMatchObject({ code: 'malformed-btf' });
  });
});

describe('containers', () => {
  const object = bytesOf('portable');
  const hex = (byte: number) => byte.toString(16).padStart(2, '0');
  const nativeHeader = (type: number) => {
    const header = object.slice(0, 64);
    header.set([type, 0, 62, 0], 16);
    return header;
  };

  test('a host executable holds any number of objects', () => {
    const other = bytesOf('calls');
    const host = new Uint8Array([...nativeHeader(3), 1, ...object, 0x7f, 0x45, ...other, 9, 9]);
    expect(findObjects(host)).toEqual([
      { container: 'binary', offset: 65, bytes: object },
      { container: 'binary', offset: 67 + object.length, bytes: other },
    ]);
    expect(thrown(() => openObject(host))).toMatchObject({ code: 'several-objects' });
    expect(openObject(host.subarray(0, 70 + object.length)).programs[0].name).toBe('count');
  });

  test.each(['\n', '\r\n', '\r'])("bpftool's skeleton, with lines that end in %j", (end) => {
    const escapes = [...object].map(
      (byte, at) => (at % 19 ? '' : `\\${end}`) + (byte ? `\\x${hex(byte)}` : '\\0'),
    );
    const header = text(
      `s->name = "counter_bpf";${end}static const char data[] = "${escapes.join('')}";${end}`,
    );
    expect(findObjects(header)).toMatchObject([{ container: 'skeleton', bytes: object }]);
    expect(openObject(header, { name: 'counter.skel.h' }).name).toBe('counter_bpf');
  });

  test('a list of bytes in Rust or C', () => {
    expect(findObjects(Buffer.from(`\ufeff[${object.join()}]`, 'utf16le'))[0].bytes).toEqual(object);
    expect(findObjects(text(`const DATA: &[u8] = &[\n ${object.join(', ')},\n];`))[0].bytes).toEqual(object);
    expect(findObjects(text(`char o[] = { 0x${[...object].map(hex).join(',\n 0x')} };`))[0].bytes).toEqual(
      object,
    );
  });

  test.each([
    ['C source', text('#include <linux/bpf.h>\n'), 'c-source'],
    ['C source', Buffer.from('\ufeffSEC("xdp") int f() {}', 'utf16le'), 'c-source'],
    ['light skeleton', text('#include <bpf/skel_internal.h>\n'), 'c-source'],
    ['LLVM bitcode', Uint8Array.of(0x42, 0x43, 0xc0, 0xde, 0x35, 0), 'llvm-bitcode'],
    ['LLVM IR', text("; ModuleID = 'a.c'\n"), 'llvm-bitcode'],
    ['native x86_64 object', nativeHeader(1), 'native-object'],
    ['native x86_64 executable', nativeHeader(2), 'native-object'],
    ['Mach-O', Uint8Array.of(0xcf, 0xfa, 0xed, 0xfe, 0), 'native-object'],
    ['compressed', Uint8Array.of(0x1f, 0x8b, 8, 0), 'not-an-object'],
    ['empty', new Uint8Array(), 'not-an-object'],
    ['text', text('MZ is a prefix\n'), 'not-an-object'],
    ['ends before its section headers', object.subarray(0, 500), 'malformed-elf'],
  ])('%s is named', (description, bytes, code) => {
    const error = thrown(() => openObject(bytes));
    expect(error).toMatchObject({ name: 'ObjectError', code });
    expect(String(error)).toContain(description);
  });
});

test('global data past the limit is refused before it is allocated', () => {
  const bytes = bytesOf('portable');
  const elf = readElf(bytes);
  const sizeField = elf.header.sectionTable.offset + present(elf.section('.bss')).index * 64 + 32;
  new DataView(bytes.buffer).setBigUint64(sizeField, 1n << 40n, true);
  expect(thrown(() => openObject(bytes))).toMatchObject({ code: 'too-large' });
});
