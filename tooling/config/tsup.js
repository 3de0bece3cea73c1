/** The build of a published package: ESM with types, its dependencies left as imports. */
export function library(entry = ['src/index.ts']) {
  return { entry, format: 'esm', target: 'es2023', dts: true, clean: true };
}
