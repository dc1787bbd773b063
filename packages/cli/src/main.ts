import { describeError, printable, redact, UserError } from '@undertone/core';
import { Argument, Command } from 'commander';
import { loadEnvFile } from './environment.js';
import { type ServiceName, SERVICES } from './services.js';

const program = new Command('undertone')
  .description('What people say about your product right now, whether the mood just turned, and why')
  .hook('preAction', () => loadEnvFile());

program
  .command('up')
  .description('run the whole system on this machine')
  .option('--workers <count>', 'number of workers (default: WORKERS, else 1)')
  .action(async (options: { workers?: string }) => (await import('./commands/up.js')).up(options));

program
  .command('run')
  .description('run one service')
  .addArgument(new Argument('<service>').choices(Object.keys(SERVICES)))
  .option('--health-file <path>', 'touch this file every 10 s while the service is well')
  .action(async (name: ServiceName, options: { healthFile?: string }) =>
    (await import('./commands/run.js')).run(name, options),
  );

// A closed pipe, as after `| head`, is no fault.
process.stdout.on('error', () => process.exit());

try {
  await program.parseAsync();
} catch (error) {
  const failure =
    error instanceof UserError ? printable(describeError(error)) : redact(String((error as Error).stack));
  // Under `undertone up`, the parent says it, once.
  if (process.connected) await new Promise((resolve) => process.send?.({ failure }, resolve));
  else console.error(`undertone: ${failure}`);
  process.exitCode = 1;
}
// The SDKs leave timers behind, and a pipe may still hold output.
process.stdout.write('', () => process.exit());
