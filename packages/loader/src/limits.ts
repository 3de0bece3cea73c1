/** Far above what real objects need. They bound the time and memory that a hostile file can cost. */
export const OBJECT_LIMITS = {
  /** Of a file, a host executable included. */
  fileBytes: 1024 * 1024 * 1024,
  /** In all functions together. The kernel takes half as many in one program. */
  instructions: 2_000_000,
  functions: 65_536,
  maps: 16_384,
  /** In all global data sections together. */
  dataBytes: 256 * 1024 * 1024,
} as const;
