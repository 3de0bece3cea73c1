import { existsSync } from 'node:fs';
import { createServer } from 'node:http';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { chromium } from 'playwright-core';
import sirv from 'sirv';
import { afterAll, expect, onTestFinished } from 'vitest';

export const DIST = fileURLToPath(new URL('../../.vitepress/dist', import.meta.url));

function findChromium() {
  const found = (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)))
    .find((path) => existsSync(path));
  const path = process.env.CHROMIUM ?? found;
  if (!path) throw new Error('Chromium is not on PATH. Install it, or set CHROMIUM to its path.');
  return path;
}

/** Serves the built site on this machine, and gives a function that opens its pages. */
export async function startBrowser() {
  const server = createServer(sirv(DIST));
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  const origin = `http://127.0.0.1:${server.address().port}`;
  const browser = await chromium.launch({
    executablePath: findChromium(),
    args: ['--disable-gpu', '--disable-quic'],
  });
  afterAll(async () => {
    await browser.close();
    server.close();
  });

  /** The test fails if the page or its worker reports an error, sends anything, or asks another site. */
  return async function visit(path, options = {}) {
    const context = await browser.newContext({ viewport: { width: 1360, height: 900 }, ...options });
    const requests = [];
    const faults = [];
    context.on('request', (request) => {
      const url = request.url();
      requests.push(url);
      const isOwn = url.startsWith(`${origin}/`) || url.startsWith('data:');
      if (!isOwn || request.method() !== 'GET') faults.push(`${request.method()} ${url}`);
    });
    context.on('weberror', (error) => faults.push(error.error().message));
    // A request that the site's policy blocks shows here.
    context.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
    onTestFinished(async () => {
      await context.close();
      expect(faults).toEqual([]);
    });
    const page = await context.newPage();
    page.setDefaultTimeout(60_000);
    await page.goto(new URL(path, origin).href);
    return { page, requests };
  };
}
