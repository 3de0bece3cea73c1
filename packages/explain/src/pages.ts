import type { DiagnosticPage } from './api/diagnostic.js';
// A copy of docs/diagnostics, which test/pages.test.ts keeps true.
import pages from './pages.json' with { type: 'json' };

export const DIAGNOSTIC_CODES: readonly string[] = Object.keys(pages);

export function diagnosticPage(code: string): DiagnosticPage | undefined {
  if (!Object.hasOwn(pages, code)) return undefined;
  const markdown = pages[code as keyof typeof pages];
  // The heading is the code, and the first paragraph says what it means.
  return { code, title: markdown.split('\n\n')[1], markdown };
}
