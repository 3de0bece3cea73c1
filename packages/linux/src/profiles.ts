import type { Behaviours } from '@drybpf/uapi';

/** The rules of one series of kernels. */
export interface Profile {
  readonly name: string;
  readonly behaviours: Behaviours;
}

const LINUX_6_12: Profile = {
  name: '6.12',
  behaviours: { linksScalarsAcrossAdd: true },
};

/** Oldest first. */
const PROFILES: readonly Profile[] = [LINUX_6_12];

/** `6.12` for `6.12.121+deb12-amd64`. */
export function seriesOf(release: string): string | undefined {
  return /^\d+\.\d+/.exec(release)?.[0];
}

/** The newest profile that is no newer than the release, or else the oldest. Only here do versions meet. */
export function profileFor(release: string): Profile {
  const rank = (text: string): number => {
    const [major, minor] = (seriesOf(text) ?? '').split('.').map(Number);
    return major * 1000 + minor;
  };
  return PROFILES.findLast(({ name }) => rank(name) <= rank(release)) ?? PROFILES[0];
}
