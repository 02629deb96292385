// The commands and their help.
import { Command, CommanderError, Option } from 'commander';
import { InputError } from '../api/errors.js';
import { checkCommand } from './check.js';
import { EXIT } from './exit-code.js';
import { addFormulaFlags, addSolverFlags, depthOption, setOption } from './flags.js';
import { warn } from './terminal.js';

export async function run(args: string[]): Promise<number> {
  let code: number = EXIT.ok;
  const program = new Command('bmc').exitOverride();
  const check = program.command('check', { isDefault: true }).argument('[model]').argument('[queries]');
  addFormulaFlags(check, depthOption(), setOption());
  addSolverFlags(check);
  check
    .option('--prove')
    .option('--json')
    .addOption(new Option('--expect <status>').choices(['found', 'none']))
    .action(async (model, queries, flags) => {
      code = await checkCommand(model, queries, flags);
    });
  try {
    await program.parseAsync(args, { from: 'user' });
    return code;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.ok : EXIT.badInput;
    warn(error instanceof InputError ? error.message : `${(error as Error).stack}`);
    return error instanceof InputError ? EXIT.badInput : EXIT.fault;
  }
}
