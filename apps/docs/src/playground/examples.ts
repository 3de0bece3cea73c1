import type { ObjectInput } from '../engine/api.js';
import { ASSEMBLY_EXAMPLES, type AssemblyExample } from './assembly-examples.js';

/** An object of the repository, with the C beside it. */
export interface ObjectExample {
  readonly title: string;
  readonly path: string;
  /** The path of the same program without its mistake. */
  readonly corrected?: string;
}

export type Example = AssemblyExample | ObjectExample;

// Only addresses are bundled. A file is fetched when its example is picked.
const URLS = import.meta.glob<string>(
  ['../../../../examples/*.bpf.{c,o}', '../../../../packages/explain/test/mistakes/*.bpf.{c,o}'],
  { query: '?url', import: 'default', eager: true },
);

function nameOf(path: string): string {
  return path.slice(path.lastIndexOf('/') + 1);
}

function objectExample(path: string): ObjectExample {
  const words = nameOf(path).split('.')[0].replace(/[-_]/g, ' ');
  const corrected = path.replace(/\.bpf\.o$/, '.fixed.bpf.o');
  return {
    title: words[0].toUpperCase() + words.slice(1),
    path,
    corrected: corrected in URLS ? corrected : undefined,
  };
}

const objects = Object.keys(URLS)
  .filter((path) => path.endsWith('.o'))
  .map(objectExample);

export const EXAMPLE_GROUPS: readonly { readonly title: string; readonly examples: readonly Example[] }[] = [
  { title: 'Assembly', examples: ASSEMBLY_EXAMPLES },
  { title: 'Programs in C', examples: objects.filter(({ path }) => path.includes('/examples/')) },
  { title: 'Common mistakes in C', examples: objects.filter(({ corrected }) => corrected) },
];

async function download(path: string): Promise<Blob> {
  const response = await fetch(URLS[path]);
  if (!response.ok) throw new Error(`the site answered with status ${response.status}`);
  return response.blob();
}

export async function fetchExample(path: string): Promise<ObjectInput> {
  const sourcePath = path.replace(/\.o$/, '.c');
  const [file, source] = await Promise.all([download(path), download(sourcePath)]);
  return {
    kind: 'object',
    name: nameOf(path),
    file,
    source: { name: nameOf(sourcePath), text: await source.text() },
  };
}
