import { expect, test } from 'vitest';
import { EMPTY_ROW, formatResults, readCsv, STATS } from '../src/index.js';

const read = (text) => readCsv(Buffer.from(text), 'in.csv');
const plain = 'file_name,prog_name,verdict,total_insns\na.o,größe,success,1200\nb.o,drop,failure,7\n';

test('reads the columns that are there, and zero for the rest', () => {
  expect(read(plain)).toEqual({
    stats: ['file_name', 'prog_name', 'verdict', 'total_insns'],
    ignored: [],
    rows: [
      { ...EMPTY_ROW, file_name: 'a.o', prog_name: 'größe', verdict: 'success', total_insns: 1200 },
      { ...EMPTY_ROW, file_name: 'b.o', prog_name: 'drop', verdict: 'failure', total_insns: 7 },
    ],
  });
});

test.each(
  Object.entries({
    'a byte-order mark': `\ufeff${plain}`,
    'UTF-16': Buffer.from(`\ufeff${plain}`, 'utf16le'),
    'UTF-16 without a mark': Buffer.from(plain, 'utf16le'),
    'big-endian UTF-16': Buffer.from(`\ufeff${plain}`, 'utf16le').swap16(),
    CRLF: plain.replaceAll('\n', '\r\n'),
    'no last newline': plain.trimEnd(),
    'blank rows': `\n${plain.replaceAll('\n', '\n,,,\n \n')}`,
    'quoted fields': plain.replace(/[^,\n]+/g, '"$&"'),
    'spaces around quotes': plain.replace(/[^,\n]+/g, ' "$&" '),
    'a whole number with a point': plain.replace('1200', '1200.0'),
    semicolons: plain.replaceAll(',', ';'),
    "Excel's sep line": `sep=;\n${plain.replaceAll(',', ';')}`,
    tabs: plain.replaceAll(',', '\t'),
    'stray spaces': plain.replaceAll(',', ' , '),
    'an empty last column': plain.replaceAll('\n', ',\n'),
    'other letter case': plain.replace(/file_name|verdict|success/g, (word) => word.toUpperCase()),
    'titles and aliases': plain.replace(/^.*/, 'File,Program,Verdict,insns'),
  }),
)('reads the same with %s', (_, text) => {
  expect(read(text)).toEqual(read(plain));
});

test.each([
  ['', 'in.csv: the file is empty'],
  ['Results\nfile,prog\n', 'in.csv:1: there is no file_name column'],
  ['file,insns\n', 'in.csv:1: there is no prog_name column'],
  ['file,prog,insns_base\n', 'this is a comparison'],
  ['file,prog,insns\n\na,b\n', 'in.csv:3: the row ends before its total_insns'],
  ['file,prog,insns\na,b,1,200\n', "in.csv:2: field 4, '200', has no column"],
  ['file;prog;insns\n"a\nb";c;1\na;b;1.200\n', "in.csv:4: total_insns is '1.200'"],
  ['file,prog,insns\na,b,\n', 'in.csv:2: total_insns is empty'],
  ['file,prog,verdict\na,b,maybe\n', "in.csv:2: unknown verdict 'maybe'"],
  ['file,prog,insns,insns\na,b,1,2\n', 'the two total_insns columns differ'],
  ['file,prog\na,b\n"c,d\n', 'in.csv:3: a quoted field is not closed'],
  [Buffer.from(plain, 'latin1'), 'in.csv:2: this is not UTF-8 or UTF-16'],
])('refuses %j', (text, message) => {
  expect(() => read(text)).toThrow(message);
});

test.each(['=1+1', '+x', '-x', '@x', "'=x", "it's", 'a,b', 'a;b', 'a"b'])(
  'the name %s survives, and is no formula',
  (name) => {
    const results = { stats: STATS, rows: [{ ...EMPTY_ROW, file_name: name, prog_name: name }] };
    const csv = formatResults(results, { format: 'csv' });
    expect(csv).not.toMatch(/(^|,)"?[=+\-@]/m);
    expect(read(csv)).toMatchObject(results);
  },
);
