import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { VERSION_1 } from '../links.js';
import { startBrowser } from './browser.js';

const visit = await startBrowser();
const OBJECT = readFileSync(new URL('../../../../examples/unchecked_lookup.bpf.o', import.meta.url));

const region = (page, name) => page.getByRole('region', { name, exact: true });
const button = (page, name) => page.getByRole('button', { name, exact: true });
const editor = (page) => page.getByRole('textbox', { name: 'Assembly' });
const pane = (page, name) => page.getByRole('group', { name, exact: true });
const currentRow = (page, name) => pane(page, name).locator('[aria-current=true]');
const pick = (page, label) => page.getByRole('combobox', { name: 'Example' }).selectOption({ label });
const shows = (locator, text) => expect.poll(() => locator.innerText()).toContain(text);
const kernelsIn = (requests) => requests.filter((url) => url.endsWith('.bin'));

async function drop(page, name, bytes) {
  await editor(page).or(button(page, 'Back to assembly')).waitFor();
  const dataTransfer = await page.evaluateHandle(
    ([name, bytes]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([new Uint8Array(bytes)], name));
      return transfer;
    },
    [name, [...bytes]],
  );
  await page.dispatchEvent('body', 'drop', { dataTransfer });
}

test('a dropped object gets a verdict, a diagnostic, a path and a graph; a kernel is fetched only then', async () => {
  const { page, requests } = await visit('/playground.html');
  await drop(page, 'probe.c', Buffer.from('#include <linux/bpf.h>\nint main(void) { return 0; }\n'));
  await shows(page.getByRole('alert'), 'probe.c: ');
  expect(kernelsIn(requests)).toEqual([]);

  await drop(page, 'probe.o', OBJECT);
  await shows(region(page, 'Result'), "R0 invalid mem access 'map_value_or_null'");
  await shows(page.getByRole('list', { name: 'Programs' }), 'rejected');
  await shows(currentRow(page, 'Source'), '*count += 1;');
  await shows(pane(page, 'Registers'), 'map_value_or_null');
  await shows(pane(page, 'Stack'), 'fp-8');
  await region(page, 'Control flow')
    .getByRole('button', { name: /1 visit/ })
    .click();
  await shows(region(page, 'Path'), 'Step 1 of');
  await page.getByText('The kernel’s log', { exact: true }).click();
  await shows(region(page, 'Result'), 'call bpf_map_lookup_elem#1');
  expect(kernelsIn(requests)).toHaveLength(1);
});

test('text from an object is shown as text', async () => {
  const replace = (text, from, to) => text.replaceAll(from, to.padEnd(from.length));
  const named = replace(OBJECT.toString('latin1'), 'unchecked_lookup', '<img id=x src=y>');
  const bytes = Buffer.from(replace(named, '*count += 1;', '<b id=x>{{1}'), 'latin1');
  const { page } = await visit('/playground.html');
  await page.locator('input[type=file]').setInputFiles({ name: '<i id=x>.o', mimeType: '', buffer: bytes });
  await shows(currentRow(page, 'Source'), '<b id=x>{{1}');
  await shows(region(page, 'Result'), '<img id=x src=y>.bpf.c');
  await shows(region(page, 'Program'), '<i id=x>.o');
  expect(await page.locator('#x').count()).toBe(0);
});

test('the keyboard is enough, on a narrow screen', async () => {
  const { page } = await visit('/playground.html', { viewport: { width: 360, height: 700 } });
  async function tabTo(locator) {
    await locator.waitFor();
    for (let presses = 0; !(await locator.evaluate((node) => node === document.activeElement)); presses++) {
      expect(presses).toBeLessThan(30);
      await page.keyboard.press('Tab');
    }
  }
  await tabTo(editor(page));
  await page.keyboard.press('Control+A');
  await page.keyboard.insertText('r6 = 7\nr0 = r6\nr0 += r2\nexit');
  await page.keyboard.press('Control+Enter');
  await shows(currentRow(page, 'Instructions'), 'r0 += r2');

  await tabTo(page.getByRole('slider', { name: 'Step' }));
  await page.keyboard.press('Home');
  await page.keyboard.press('ArrowRight');
  await shows(currentRow(page, 'Source'), 'r0 = r6');
  expect(await pane(page, 'Registers').locator('.changed').innerText()).toMatch(/^r6\s+7$/);
  await tabTo(region(page, 'Control flow').getByRole('button'));
  await page.keyboard.press('Enter');
  await shows(region(page, 'Path'), 'Step 1 of 3');
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(360);
});

test('a link of the first release opens, and so does a new one', async () => {
  const { page } = await visit(`/playground.html${VERSION_1.fragment}`);
  await shows(region(page, 'Result'), 'invalid read from stack');
  expect(await editor(page).inputValue()).toBe(VERSION_1.program.source);

  await editor(page).fill('r0 = 2\nexit');
  await page.waitForURL((url) => url.hash === '');
  await button(page, 'Share').click();
  await page.waitForURL(/#v1=/);
  const { page: other } = await visit(page.url());
  await shows(region(other, 'Result'), 'accepted');
  expect(await other.getByRole('combobox', { name: 'Type' }).inputValue()).toBe('xdp');

  await other.evaluate((fragment) => (location.hash = fragment), VERSION_1.fragment.slice(0, 40));
  await shows(other.getByRole('alert'), 'damaged');
});

test('typed assembly outlives a mistake, a reload and an example', async () => {
  const { page } = await visit('/playground.html');
  await editor(page).fill('r0 = 0\nmine');
  await button(page, 'Verify').click();
  await shows(page.getByRole('alert'), 'line 2: not an instruction');
  await page.reload();
  await pick(page, 'A counter in a map');
  await shows(region(page, 'Result'), 'accepted');
  await button(page, 'Restore my assembly').click();
  expect(await editor(page).inputValue()).toBe('r0 = 0\nmine');
});

test('a common mistake is rejected, and its correction accepted', async () => {
  const { page } = await visit('/playground.html');
  await pick(page, await page.locator('optgroup[label^=Common] option').first().innerText());
  await shows(region(page, 'Result'), 'Help:');
  await button(page, 'Show the correction').click();
  await shows(region(page, 'Result'), 'The kernel would load this program.');
});

test('a million instructions can be cancelled, taken up again and stepped through', async () => {
  const { page } = await visit('/playground.html');
  await pick(page, 'A loop that spends the budget');
  await shows(page.getByRole('list', { name: 'Programs' }), 'main');
  await button(page, 'Cancel').dispatchEvent('click');
  await shows(region(page, 'Result'), 'Cancelled.');
  expect(await region(page, 'Path').count()).toBe(0);

  await page.getByRole('list', { name: 'Programs' }).getByRole('button').click();
  await region(page, 'Control flow')
    .getByRole('button', { name: /333,333 visits/ })
    .waitFor();
  await shows(region(page, 'Result'), '1,000,001 instructions processed');
  await page.getByRole('slider', { name: 'Step' }).fill('500000');
  await shows(region(page, 'Path'), 'Step 500,001 of');
  expect(await page.locator('.workbench *').count()).toBeLessThan(1000);
});
