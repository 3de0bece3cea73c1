import { buildBtf } from '@drybpf/btf';
import { isKfuncCall, PseudoLoad, wideImmediate } from '@drybpf/isa';
import { rewriteLog } from '@drybpf/loader';
import { Errno } from '@drybpf/uapi';
import { describe, expect, test } from 'vitest';
import { CONFIG, createdMap, link, open, refusal, sampleModule, thrown, vmlinux } from './support.js';

const codeOf = (program: string) => link('externs', program).request.instructions;

describe('.kconfig', () => {
  test("holds the kernel's configuration, widest values first", () => {
    const { map } = createdMap('externs', '.kconfig');
    const values = open('externs').variables.map(({ name, offset, size }) => [
      name,
      Buffer.from(map.data?.slice(offset, offset + size) ?? []).toString('hex'),
    ]);
    expect(map).toMatchObject({ name: 'externs.kconfig', frozen: true, valueSize: 24 });
    expect(values).toEqual([
      ['CONFIG_ABSENT', '0000000000000000'],
      ['CONFIG_TUN', '02000000'],
      ['LINUX_KERNEL_VERSION', 'ff0c0600'],
      ['CONFIG_HZ', 'fa00'],
      ['CONFIG_BPF', '01'],
      ['CONFIG_DEFAULT_HOSTNAME', '286e6f6e00'],
    ]);
  });

  test.each([
    ['CONFIG_HZ', undefined, Errno.ESRCH, "extern 'CONFIG_HZ' (strong): not resolved"],
    ['CONFIG_HZ', '65536', Errno.EINVAL, "value '65536' doesn't fit in 2 bytes"],
    ['CONFIG_HZ', 'y', Errno.EINVAL, "value 'y' implies bool, tristate, or char type"],
    ['CONFIG_BPF', 'm', Errno.EINVAL, "value 'm' implies tristate or char type"],
    ['CONFIG_TUN', '"x"', Errno.EINVAL, 'implies char array type'],
  ])('%s=%s is refused', (option, value, errno, message) => {
    const kernel = { config: (name: string) => (name === option ? value : CONFIG[name]) };
    const refused = refusal('externs', 'configured', { kernel });
    expect(refused).toMatchObject({ errno, operands: { symbol: option } });
    expect(refused.message).toContain(message);
  });
});

describe('.ksyms', () => {
  test("a kfunc is called by its id in the kernel's types", () => {
    const names = codeOf('kfuncs')
      .filter(isKfuncCall)
      .map(({ imm }) => vmlinux.type(imm).name);
    expect(names).toEqual(['bpf_task_from_pid', 'bpf_task_release']);
  });

  test("a module's kfunc names its module, which only an administrator sees", () => {
    const { instructions, moduleTypes } = link('externs', 'in_module').request;
    expect(instructions[0]).toMatchObject({ imm: sampleModule.find('module_kfunc')?.id, off: 1 });
    expect(moduleTypes[0]).toBe(sampleModule);
    expect(link('externs', 'in_module', { capabilities: ['bpf'] }).poisoned).toMatchObject([
      { kind: 'kfunc' },
    ]);
  });

  test('a variable is an id when it has a type, an address when not, and 0 when weak and missing', () => {
    const addressIn = (program: string) => wideImmediate(codeOf(program)[0], codeOf(program)[1]);
    expect(codeOf('typed')[0]).toMatchObject({
      src: PseudoLoad.BTF_ID,
      imm: vmlinux.find('bpf_prog_active')?.id,
    });
    expect(addressIn('untyped') >> 32n).toBe(0xffffffffn);
    expect(addressIn('weak_variable')).toBe(0n);
  });

  test('a weak kfunc of another prototype is poisoned', () => {
    const { request, poisoned } = link('externs', 'other_flavour');
    expect(request.instructions[2].imm).toBe(2002000011);
    expect(rewriteLog('2: (85) call unknown#2002000011\ninvalid func unknown#2002000011\n', poisoned)).toBe(
      "2: <invalid kfunc call>\nkfunc 'bpf_task_release___old' is referenced but wasn't resolved\n",
    );
  });

  test('a strong symbol that is missing or different stops every program', () => {
    const other = buildBtf([
      { kind: 'ptr', type: 0 },
      { kind: 'var', name: 'bpf_prog_active', type: 1 },
    ]);
    const codeWith = (kernel: object) => refusal('externs', 'configured', { kernel }).code;
    expect(codeWith({ hasSymbol: () => false })).toBe('extern-unresolved');
    expect(codeWith({ vmlinux: buildBtf([]), modules: [] })).toBe('ksym-not-found');
    expect(codeWith({ vmlinux: other, modules: [] })).toBe('ksym-incompatible');
  });
});

test('an extern of another object says to link them', () => {
  const error = thrown(() => open('unlinked'));
  expect(error).toMatchObject({ code: 'invalid-extern', errno: Errno.ENOENT });
  expect(String(error)).toContain('bpftool gen object');
});
