// Where Linux 6.12 is unsound itself, and so are we. test/findings.test.ts has a program for each.

function unlinkSignedFills(source: string): string {
  return source.replace(/^(r\d) = \*\(s\d+ \*\).*$/gm, '$&\n$1 -= 0');
}

function dropMayGoto(source: string): string {
  const loops = source.match(/^(?:may_goto|call bpf_iter_num_next|call bpf_loop)/gm) ?? [];
  if (loops.length < 2) return source;
  const heads: string[] = source.match(/^\w+(?=:\nmay_goto)/gm) ?? [];
  return source.replace(/^.*goto (\w+)$/gm, (line, label: string) =>
    line.startsWith('may_goto') || heads.includes(label) ? '' : line,
  );
}

/** Each rewrites a program so that it avoids one flaw. */
export const KNOWN_FLAWS: Readonly<Record<string, (source: string) => string>> = {
  'sign-extending fill': unlinkSignedFills,
  'nested loops': dropMayGoto,
};
