import { readdirSync } from 'node:fs';
import { describe } from 'vitest';

// Loading the kernel and the models takes longer than most topics do, so they all share this one test file.
for (const file of readdirSync(new URL('topics', import.meta.url))) {
  const topic = file.replace(/\.ts$/, '');
  describe(topic, async () => {
    await import(`./topics/${topic}.ts`);
  });
}
