import { loadBundledKernel } from '@drybpf/linux';
import { Argument, Command, InvalidArgumentError } from 'commander';
import { type Campaign, inputCampaign, kernelCampaign, soundnessCampaign } from './campaigns.js';
import { TARGETS } from './inputs/try-input.js';

function wholeNumber(text: string): number {
  if (!/^\d{1,9}$/.test(text)) throw new InvalidArgumentError('Expected a whole number.');
  return Number(text);
}

function finish(findings: number): void {
  process.exitCode = findings === 0 ? 0 : 1;
}

const program = new Command('fuzz').exitOverride(({ exitCode }) => process.exit(exitCode && 2));

function addCampaign(name: string, description: string): Command {
  return program
    .command(name)
    .description(description)
    .option('--seed <number>', 'chooses the cases', wholeNumber, 1)
    .option('--first <number>', 'the case to start at', wholeNumber, 0)
    .option('--count <number>', 'how many cases to try', wholeNumber, 20_000);
}

addCampaign('soundness', 'run the generated programs that the verifier accepts')
  .option('--no-shrink', 'only list the findings')
  .action(async (campaign: Campaign) => {
    finish(soundnessCampaign(campaign, await loadBundledKernel()));
  });

addCampaign('kernel', "compare the verifier's answers on generated programs with a real kernel's")
  .argument('<guest...>', 'the command that boots the guest, as for replay')
  .option('--no-shrink', 'only list the findings')
  .action(async (guest: string[], campaign: Campaign) => {
    finish(kernelCampaign(campaign, await loadBundledKernel(), guest));
  });

addCampaign('inputs', 'give mutated inputs to the readers')
  .addArgument(new Argument('[reader...]', 'by default, all').choices(Object.keys(TARGETS)))
  .option('--objects <folder>', 'where the objects to mutate are', '../..')
  .action(async (names: string[], options: Campaign & { objects: string }) => {
    const chosen = names.length > 0 ? names : Object.keys(TARGETS);
    finish(await inputCampaign(options, await loadBundledKernel(), chosen, options.objects));
  });

program.parseAsync().catch((error: unknown) => {
  console.error(error);
  process.exitCode = 2;
});
