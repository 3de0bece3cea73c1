import { expect, test } from 'vitest';
import { formatJunit } from '../../src/index.js';

test('any name and log make well-formed XML, and no result hides another', () => {
  const subtest = { name: 'a < "b"', log: '', milliseconds: 1500 };
  const subtests = [
    { ...subtest, number: 1, status: 'OK' },
    { ...subtest, number: 2, status: 'FAIL', reason: 'x\ny', log: 'r1 &= 1\x1b]]>\n' },
    { ...subtest, number: 3, name: 'c', status: 'SKIP', reason: 'why' },
  ];
  expect(formatJunit([{ number: 1, name: 't', problems: ['broken'], subtests, subtestCount: 3 }])).toBe(`\
<?xml version="1.0" encoding="UTF-8"?>
<testsuites tests="4" failures="2" errors="0" skipped="1" time="4.500">
<testsuite name="t" tests="4" failures="2" errors="0" skipped="1" time="4.500">
<testcase classname="t" name="t" time="0.000"><failure message="broken">broken
</failure></testcase>
<testcase classname="t" name="a &#60; &#34;b&#34;" time="1.500"/>
<testcase classname="t" name="a &#60; &#34;b&#34; #2" time="1.500"><failure message="x&#10;y">r1 &#38;= 1\ufffd]]&#62;
</failure></testcase>
<testcase classname="t" name="c" time="1.500"><skipped message="why"/></testcase>
</testsuite>
</testsuites>
`);
});
