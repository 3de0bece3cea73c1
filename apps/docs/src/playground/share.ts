// A link's fragment is `#v1=` and this record as JSON, deflated with zlib's framing, in base64url. Every later
// release must open it: a new field needs a default, and any other change needs a new version beside this one.

export interface SharedProgram {
  readonly source: string;
  readonly type: string;
  readonly attachTo: string;
  readonly kernel: string;
  readonly privileged: boolean;
}

export class LinkError extends Error {
  override readonly name = 'LinkError';
}

/** Of the JSON. A short link could otherwise inflate to more than a page can hold. */
const MOST_BYTES = 1024 * 1024;
const TOO_LARGE = 'A link can hold up to 1 MiB of assembly.';
const DAMAGED = 'This link is damaged. It may have been cut short when it was copied.';

export async function encodeFragment(program: SharedProgram): Promise<string> {
  const { source, type, attachTo, kernel, privileged } = program;
  const json = new Blob([JSON.stringify({ source, type, attachTo, kernel, privileged })]);
  if (json.size > MOST_BYTES) throw new LinkError(TOO_LARGE);
  const deflated = await new Response(
    json.stream().pipeThrough(new CompressionStream('deflate')),
  ).arrayBuffer();
  const base64 = btoa(Array.from(new Uint8Array(deflated), (byte) => String.fromCharCode(byte)).join(''));
  return `#v1=${base64.replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '')}`;
}

async function inflate(base64url: string): Promise<string> {
  const binary = atob(base64url.replaceAll('-', '+').replaceAll('_', '/'));
  const deflated = new Blob([Uint8Array.from(binary, (character) => character.charCodeAt(0))]);
  const reader = deflated.stream().pipeThrough(new DecompressionStream('deflate')).getReader();
  const chunks: BlobPart[] = [];
  let size = 0;
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    size += chunk.value.length;
    if (size > MOST_BYTES) throw new LinkError(TOO_LARGE);
    chunks.push(chunk.value);
  }
  return new Blob(chunks).text();
}

function programOf(json: string): SharedProgram {
  const { source, type, attachTo, kernel, privileged } = JSON.parse(json) as Record<string, unknown>;
  if (
    typeof source !== 'string' ||
    typeof type !== 'string' ||
    typeof attachTo !== 'string' ||
    typeof kernel !== 'string' ||
    typeof privileged !== 'boolean'
  ) {
    throw new LinkError(DAMAGED);
  }
  return { source, type, attachTo, kernel, privileged };
}

/** Nothing, for a fragment that is not a shared program, such as a heading's. */
export async function decodeFragment(fragment: string): Promise<SharedProgram | undefined> {
  // Mail and chat programs escape the `=`, wrap long lines, and take the sentence's punctuation along.
  const match = /^#v(\d+)(?:=|%3D)([\w-]*)/i.exec(fragment.replace(/\s|%20|%0[AD]/gi, ''));
  if (!match) return undefined;
  if (match[1] !== '1') throw new LinkError('This link was made by a later release of the playground.');
  try {
    return programOf(await inflate(match[2]));
  } catch (cause) {
    throw cause instanceof LinkError ? cause : new LinkError(DAMAGED, { cause });
  }
}
