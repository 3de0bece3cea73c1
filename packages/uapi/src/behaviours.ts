/** The rules that differ between kernels, each by name. Nothing compares version numbers. */
export interface Behaviours {
  /** A copy of a scalar stays linked to the original after a constant is added to it. */
  readonly linksScalarsAcrossAdd: boolean;
}
