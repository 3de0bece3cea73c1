import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DIAGNOSTIC_CODES } from '@drybpf/explain';
import { expect, test } from 'vitest';
import { DIST, startBrowser } from './browser.js';

const visit = await startBrowser();

test('every link and anchor of every page leads somewhere, and no page loads from another site', () => {
  const read = (path) => readFileSync(join(DIST, path), 'utf8');
  const pages = readdirSync(DIST, { recursive: true }).filter((name) => name.endsWith('.html'));
  const broken = pages.flatMap((page) =>
    Array.from(read(page).matchAll(/<(\w+) (?:[^>]* )?(?:href|src)="([^"]*)"/g)).flatMap(([, tag, link]) => {
      const { host, pathname, hash } = new URL(link, `http://site/${page}`);
      if (host !== 'site') return tag === 'a' ? [] : [`${page}: ${link}`];
      const file = decodeURI(pathname).replace(/\/$/, '/index.html');
      const anchor = `id="${decodeURI(hash.slice(1))}"`;
      return existsSync(join(DIST, file)) && (!hash || read(file).includes(anchor))
        ? []
        : [`${page}: ${link}`];
    }),
  );
  expect(pages).toContain('index.html');
  // A link of the navigation would be listed once for every page.
  expect(broken.slice(0, 20)).toEqual([]);
});

test('each code that the playground can link to has a page', () => {
  expect(DIAGNOSTIC_CODES.filter((code) => !existsSync(join(DIST, `diagnostics/${code}.html`)))).toEqual([]);
});

test("search finds a package's page, and the manual loads no verifier", async () => {
  const { page, requests } = await visit('/');
  await page.waitForLoadState('networkidle');
  await page.getByRole('button', { name: 'Search' }).click();
  await page.getByRole('searchbox').fill('drybpf/isa');
  await page.locator('.VPLocalSearchBox a[href^="/api/isa.html"]').first().click();
  await page.getByRole('heading', { level: 1, name: '@drybpf/isa' }).waitFor();
  expect(requests.filter((url) => /worker|\.bin$/.test(url))).toEqual([]);
});
