import type { LinuxKernel } from './kernel.js';
import { INTRODUCED, NEWEST_SERIES } from './introduced.js';
import { profileFor, seriesOf } from './profiles.js';

function describeRules({ release, profile, behaviours }: LinuxKernel): string | undefined {
  if (seriesOf(release) === profile) return undefined;
  if (behaviours.outgrowsModel)
    return (
      `Linux ${release} is newer than any rule that drybpf has. It is checked with those of ${profile} and some ` +
      `up to ${NEWEST_SERIES}, which no recorded kernel confirms, so its own verifier may answer otherwise. ` +
      'A program with a kfunc or an instruction that drybpf does not know gets no verdict'
    );
  const confirmed = profileFor(profile).behaviours;
  const rules = Object.keys(INTRODUCED) as (keyof typeof INTRODUCED)[];
  const start = `Linux ${release} is checked with the rules of ${profile}`;
  if (rules.some((rule) => behaviours[rule] !== confirmed[rule]))
    return `${start} and the later ones that drybpf knows it to have, which no recorded kernel confirms`;
  return `${start}, the nearest that drybpf has, so its own verifier may answer otherwise`;
}

/** What to tell the user before any verdict: what stands in for the kernel's own parts and rules. */
export function kernelNotes(kernel: LinuxKernel): string[] {
  const { assumptions = [] } = kernel;
  const assumed = assumptions.length > 0 ? `assuming ${assumptions.join('; ')}` : undefined;
  return [assumed, describeRules(kernel)].filter((note) => note !== undefined);
}
