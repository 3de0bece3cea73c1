import { resolve } from 'node:path';
import { loadBundledKernel } from '@drybpf/linux';
import { Argument, Command, InvalidArgumentError } from 'commander';
import { type Campaign, inputCampaign, kernelCampaign, soundnessCampaign } from './campaigns.js';
import { TARGETS } from './inputs/try-input.js';
import { limitsCampaign } from './limits/campaign.js';
import { DIMENSIONS } from './limits/dimensions.js';
import { BUDGET } from './programs/case.js';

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

function addProgramCampaign(name: string, description: string): Command {
  return addCampaign(name, description)
    .option('--budget <number>', 'set aside a program that takes more instructions', wholeNumber, BUDGET)
    .option('--no-shrink', 'only list the findings');
}

addProgramCampaign('soundness', 'run the generated programs that the verifier accepts').action(
  async (campaign: Campaign) => {
    finish(soundnessCampaign(campaign, await loadBundledKernel()));
  },
);

addProgramCampaign('kernel', "compare the verifier's answers on generated programs with a real kernel's")
  .argument('<guest...>', 'the command that boots the guest, as for replay')
  .action(async (guest: string[], campaign: Campaign) => {
    finish(kernelCampaign(campaign, await loadBundledKernel(), guest));
  });

addCampaign('inputs', 'give mutated inputs to the readers')
  .addArgument(new Argument('[reader...]', 'by default, all').choices(Object.keys(TARGETS)))
  .option('--objects <folder>', 'where the objects to mutate are', '.')
  .action(async (names: string[], options: Campaign & { objects: string }) => {
    const chosen = names.length > 0 ? names : Object.keys(TARGETS);
    finish(await inputCampaign(options, await loadBundledKernel(), chosen, options.objects));
  });

program
  .command('limits')
  .description('measure the refusal past each limit, and the growth below it')
  .addArgument(new Argument('[dimension...]', 'by default, all').choices(Object.keys(DIMENSIONS)))
  .option('--cli <file>', 'the built drybpf', 'apps/cli/dist/main.js')
  .action((names: string[], { cli }: { cli: string }) => {
    finish(limitsCampaign(resolve(cli), names.length > 0 ? names : Object.keys(DIMENSIONS)));
  });

program.parseAsync().catch((error: unknown) => {
  console.error(error);
  process.exitCode = 2;
});
