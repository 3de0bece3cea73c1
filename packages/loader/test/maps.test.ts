import { isWideLoad, PseudoLoad } from '@drybpf/isa';
import { openObject, parseMapOverride, prepareObject, rewriteLog } from '@drybpf/loader';
import { Errno, MapFlag } from '@drybpf/uapi';
import { describe, expect, test } from 'vitest';
import { bytesOf, createdMap, kernel, link, open, prepare, refusal, thrown } from './support.js';

const overriding = (...settings: string[]) => ({ mapOverrides: settings.map(parseMapOverride) });

describe('definitions', () => {
  test('a map-in-map has a template and first contents', () => {
    const { map, definition } = createdMap('maps', 'rows');
    expect(map).toMatchObject({
      type: 'array_of_maps',
      valueSize: 4,
      inner: { valueSize: 8, maxEntries: 4 },
    });
    expect([...definition.slots]).toEqual([[2, 'first_row']]);
  });

  test('the kernel gets a short name, and the sizes that the object leaves open', () => {
    expect(createdMap('maps', 'sized_by_the_application').map).toMatchObject({
      name: 'sized_by_the_ap',
      maxEntries: 1,
    });
    expect(createdMap('maps', 'events').map.maxEntries).toBe(8192);
    expect(createdMap('maps', 'per_task').map.maxEntries).toBe(0);
  });

  test('without fix-ups an empty map is refused', () => {
    expect(refusal('maps', 'first', { fixups: 'none' })).toMatchObject({
      code: 'map-rejected',
      errno: Errno.EINVAL,
      message: "map 'sized_by_the_application': failed to create: Invalid argument(-22)",
    });
  });

  test('a program array fails the load of any program but the one that it holds', () => {
    expect(link('maps', 'second').lateRefusal).toBeUndefined();
    expect(link('maps', 'first').lateRefusal).toMatchObject({
      errno: Errno.EBADF,
      message: "map 'stages': failed to initialize slot [1] to prog 'second' fd=-2: -9",
    });
  });

  test('an arena holds its variables', () => {
    const { map, contents } = createdMap('arena', 'heap');
    expect(map).toMatchObject({ type: 'arena', extra: 1n << 44n });
    const variables = open('arena').variables.map(({ name, offset }) => [name, contents?.[offset]]);
    expect(Object.fromEntries(variables)).toEqual({ head: 5, tail: 6 });
    expect(link('arena', 'length').request.maps.map(({ name }) => name)).toEqual(['heap']);
  });

  test('creating a map takes its capability', () => {
    expect(refusal('arena', 'length', { capabilities: [] }).errno).toBe(Errno.EPERM);
  });
});

describe('global data', () => {
  test('.rodata is frozen with its contents, and .data is not', () => {
    const flags = MapFlag.readOnlyProgram | MapFlag.mmapable;
    const data = Uint8Array.of(0xbb, 0x01);
    expect(createdMap('maps', '.rodata').map).toMatchObject({
      name: 'maps.rodata',
      flags,
      frozen: true,
      data,
    });
    expect(createdMap('maps', '.data').map).toMatchObject({ flags: MapFlag.mmapable, frozen: false });
  });

  test('a section of static variables is not mapped, and a custom one keeps its name', () => {
    expect(createdMap('maps', '.data.hot').map).toMatchObject({ name: '.data.hot', flags: 0 });
  });

  test("a map's name starts with the file's", () => {
    const prepared = prepareObject(
      openObject(bytesOf('portable'), { name: 'a.b/my-long-name.bpf.o' }),
      kernel,
    );
    const result = prepared.maps();
    expect(result.ok && result.maps.map(({ map }) => map.name)).toEqual([
      'totals',
      'my_long_.rodata',
      'my_long_.bss',
    ]);
  });

  test("a variable's address is its map and its offset", () => {
    const { instructions, maps } = link('maps', 'first').request;
    const places = instructions.flatMap((insn, index) =>
      isWideLoad(insn) && insn.src === PseudoLoad.MAP_VALUE
        ? `${maps[insn.imm].name}+${instructions[index + 1].imm}`
        : [],
    );
    const dropped = open('maps').variables.find(({ name }) => name === 'dropped');
    expect(dropped).toMatchObject({ map: '.bss', size: 4 });
    expect(places.sort()).toEqual([
      '.data.hot+0',
      `maps.bss+${dropped?.offset}`,
      'maps.data+0',
      'maps.rodata+0',
    ]);
  });

  test('programs share their maps', () => {
    const prepared = prepare('maps');
    const [linked, created] = [prepared.link('second'), prepared.maps()];
    expect(linked.ok && linked.request.maps[0]).toBe(
      created.ok && created.maps.find(({ map }) => map.name === 'rows')?.map,
    );
  });
});

test('a use of a map that is left out is poisoned, and the log says so', () => {
  const { request, poisoned } = link('portable', 'count', { createsMap: ({ name }) => name !== 'totals' });
  const [{ insn }] = poisoned;
  expect(poisoned).toEqual([{ kind: 'map', insn, map: 'totals' }]);
  expect(request.instructions.slice(insn, insn + 2).map(({ imm }) => imm)).toEqual([2001000000, 2001000000]);
  expect(
    rewriteLog(`${insn}: (85) call unknown#2001000000\ninvalid func unknown#2001000000\n`, poisoned),
  ).toBe(`${insn}: <invalid BPF map reference>\nBPF map 'totals' is referenced but wasn't created\n`);
});

describe('overrides', () => {
  test('change a field, by number or by name', () => {
    const options = overriding('totals.max_entries=0x40', ' totals . TYPE = BPF_MAP_TYPE_LRU_HASH ');
    expect(createdMap('portable', 'totals', options).map).toMatchObject({ type: 'lru_hash', maxEntries: 64 });
  });

  test('resize global data', () => {
    expect(createdMap('maps', '.data', overriding('.data.value_size=6')).map.data).toEqual(
      Uint8Array.of(7, 0, 0, 0, 0, 0),
    );
  });

  test.each([
    ['rows.inner.max_entries=5', Errno.EINVAL],
    ['rows.max_entries=2', Errno.E2BIG],
  ])('%s leaves no place for the first contents', (setting, errno) => {
    expect(refusal('maps', 'second', overriding(setting))).toMatchObject({
      code: 'map-slot-rejected',
      errno,
    });
  });

  test.each([
    ['totals=1', 'syntax'],
    ['totals.max_entries', 'syntax'],
    ['totals.colour=1', 'syntax'],
    ['totals.max_entries=', 'syntax'],
    ['totals.max_entries=1k', 'syntax'],
    ['totals.max_entries=-1', 'value-out-of-range'],
    ['.bss.value_size=0xffffffff', 'value-out-of-range'],
    ['total.max_entries=1', 'unknown-map'],
  ])('%s is an error', (setting, code) => {
    expect(thrown(() => prepare('portable', overriding(setting)))).toMatchObject({
      name: 'SettingError',
      code,
    });
  });
});
