import { verifyFixture } from '@drybpf/test-kit';
import { describe, expect, test } from 'vitest';
import { traceOf } from '../results.js';

function verify(fixture: string, program: string, level: 0 | 1 | 2 = 0) {
  const url = new URL(`../fixtures/${fixture}.bpf.o`, import.meta.url);
  const report = verifyFixture(url, program, { log: { level } });
  if (report.stage !== 'verifier') throw new Error(report.refusal.message);
  return report;
}

describe('line information', () => {
  test('level 1 shows each source line before its instructions', () => {
    const lines = traceOf(verify('lines', 'unchecked', 1)).filter((line) => !/^\d+: /.test(line));
    expect(lines).toMatchInlineSnapshot(`
      [
        "; u32 key = ctx->ingress_ifindex; @ lines.bpf.c:15",
        "; u64 *count = bpf_map_lookup_elem(&packets, &key); @ lines.bpf.c:16",
        "; *count += 1; @ lines.bpf.c:18",
        "R0 invalid mem access 'map_value_or_null'",
      ]
    `);
  });

  test('level 0 shows no line for most messages', () => {
    expect(traceOf(verify('lines', 'unchecked'))).toEqual(["R0 invalid mem access 'map_value_or_null'"]);
  });

  test('a bad access to the context is followed by its line', () => {
    expect(traceOf(verify('lines', 'writes_context'))).toMatchInlineSnapshot(`
      [
        "invalid bpf_context access off=0 size=4",
        "; ctx->data = 0; @ lines.bpf.c:25",
      ]
    `);
  });

  test('an infinite loop comes after its line', () => {
    expect(traceOf(verify('lines', 'spins')).slice(0, 2)).toMatchInlineSnapshot(`
      [
        "; while (bpf_get_prandom_u32()) @ lines.bpf.c:32",
        "infinite loop detected at insn 0",
      ]
    `);
  });
});

describe('global functions', () => {
  test("a static function gains from its caller's bounds, and a global one does not", () => {
    expect(verify('functions', 'masks_for_static')).toBeAccepted();
    expect(traceOf(verify('functions', 'masks_for_global'))).toMatchInlineSnapshot(`
      [
        "Validating entry_global() func#1...",
        "math between map_value pointer and register with unbounded min value is not allowed",
      ]
    `);
  });

  test('a pointer to a struct is memory of its size, or NULL', () => {
    const result = verify('functions', 'passes_struct', 2);
    expect(result).toBeAccepted();
    expect(result.log).toContain('R1=mem_or_null(id=1,sz=8)');
    expect(traceOf(verify('functions', 'passes_short_memory'))).toMatchInlineSnapshot(`
      [
        "invalid access to map value, value_size=16 off=12 size=8",
        "R1 min value is outside of the allowed memory range",
        "Caller passes invalid args into func#1 ('length')",
      ]
    `);
  });

  test("a trusted parameter has the kernel's type of that name", () => {
    const result = verify('functions', 'passes_task', 2);
    expect(result).toBeAccepted();
    expect(result.log).toContain('R1=trusted_ptr_task_struct(id=1)');
    expect(traceOf(verify('functions', 'passes_context_as_task'))).toMatchInlineSnapshot(`
      [
        "arg#0 reference type('UNKNOWN ') size cannot be determined: -22",
        "R1 type=ctx expected=ptr_, trusted_ptr_, rcu_ptr_",
        "Caller passes invalid args into func#1 ('pid_of')",
      ]
    `);
  });
});
