import { createRequire } from 'node:module';
import {
  describeError,
  normalizeProxyVariables,
  errorCode,
  printable,
  redact,
  UserError,
} from '@undertone/core';
import { Argument, Command, Option } from 'commander';
import type { ApiOptions } from './api-client.js';
import type { ImportFlags } from './commands/import.js';
import type { ReportFlags } from './commands/report.js';
import type { TailFlags } from './commands/tail.js';
import { loadEnvFile } from './environment.js';
import { type ServiceName, SERVICES } from './services.js';

const program = new Command('undertone')
  .description('What people say about your product right now, whether the mood just turned, and why')
  .version((createRequire(import.meta.url)('../package.json') as { version: string }).version)
  .hook('preAction', () => {
    loadEnvFile();
    normalizeProxyVariables(process.env);
  });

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

function apiCommand(name: string, description: string): Command {
  return program
    .command(name)
    .description(description)
    .option('--url <url>', 'the API (default: http://127.0.0.1:3000, or PORT)');
}

apiCommand('follow', 'follow products by name on the keyless sources, and read their history')
  .argument('<names...>', 'one topic each; quote a name of several words')
  .action(async (names: string[], options: ApiOptions) =>
    (await import('./commands/follow.js')).follow(names, options),
  );

apiCommand('import', 'import files of posts')
  .argument('<files...>')
  .option('--source <name>', 'source to store the posts under')
  .option('--topic <name>', 'topic to tag every post with')
  .option('--retweets <keep|skip>', 'what to do with retweets (default: skip)')
  .option('--text-column <name>', 'the column that holds the text')
  .option('--title-column <name>', 'the title to put before it; here and below, none takes no column')
  .option('--date-column <name>', 'the column that holds the time')
  .option('--author-column <name>', 'the column that holds the author')
  .option('--id-column <name>', 'the column that tells the posts apart')
  .option('--rating-column <name>', 'the column that holds 1 to 5 stars')
  .option('--likes-column <name>', 'the column that holds the likes')
  .option('--url-column <name>', "the column that holds the post's link")
  .option('--language-column <name>', 'the column that holds the language')
  .option('--topic-column <name>', 'makes a topic of each value in this column')
  .option('--day-first', '01/02 is the first of February')
  .addOption(new Option('--month-first', '01/02 is the second of January').conflicts('dayFirst'))
  .option('--timezone <name>', 'for times without a zone (default: UTC)')
  .option('--encoding <name>', 'such as windows-1251 (default: detected)')
  .option('--replace', 'mends an earlier import of the file')
  .option('--dry-run', 'shows the columns and the first posts, and stores nothing')
  .action(async (files: string[], flags: ImportFlags) =>
    (await import('./commands/import.js')).importFiles(files, flags),
  );

apiCommand('tail', 'print posts as they are scored')
  .option('--json', 'one JSON object a line')
  .option('--events', "add each post's place in the hub")
  .option('--topic <name>', 'only posts of this topic')
  .option('--source <name>', 'only posts from this source')
  .option('--sentiment <sentiment>', 'only positive, neutral, negative, mixed or unscored posts')
  .option('--search <words>', 'only posts with these words; takes "phrases", OR and -excluded words')
  .action(async (flags: TailFlags) => (await import('./commands/tail.js')).tail(flags));

apiCommand('report', 'write one HTML page to print or mail')
  .option('--topic <name>', 'only this topic')
  .option('--source <name>', 'only this source')
  .option('--search <words>', 'only posts with these words')
  .option('--from <time>', 'from this date or time on, in UTC unless it says otherwise')
  .option('--to <time>', 'up to this date or time')
  .addOption(
    new Option('--days <count>', 'the last so many days (default: all posts)').conflicts(['from', 'to']),
  )
  .option('--timezone <name>', "for the page's times (default: this machine's)")
  .option('-o, --output <file>', 'where to write it (default: undertone-report.html, or the pipe)')
  .action(async (flags: ReportFlags) => (await import('./commands/report.js')).report(flags));

apiCommand('status', 'say where posts are, and what holds them up').action(async (options: ApiOptions) =>
  (await import('./commands/status.js')).status(options),
);

program
  .command('doctor')
  .description('try each configured connection and key')
  .action(async () => (await import('./commands/doctor.js')).doctor());

program
  .command('backup')
  .description('copy everything into one file, also while Undertone runs')
  .argument('<file>', 'where to write it; - is the standard output')
  .action(async (file: string) => (await import('./commands/backup.js')).backup(file));

program
  .command('restore')
  .description('put a backup into DATABASE_URL, or else into DATA_DIR')
  .argument('<file>', 'the backup; - is the standard input')
  .option('--replace', 'erase the posts and topics that are there')
  .action(async (file: string, flags: { replace?: boolean }) =>
    (await import('./commands/restore.js')).restore(file, flags),
  );

program
  .command('database-url')
  .description('print the address and password of the Postgres that `undertone up` runs')
  .action(async () => (await import('./commands/database-url.js')).databaseUrl());

// These commands go on if their output fails. A server needs no log, and a backup reports the fault.
const OUTLIVE_THEIR_OUTPUT = ['up', 'run', 'backup'];

process.stdout.on('error', (error) => {
  if (OUTLIVE_THEIR_OUTPUT.includes(program.args[0] ?? '')) return;
  // A closed pipe, as after `| head`, is no fault.
  if (errorCode(error) === 'EPIPE') process.exit();
  console.error(`undertone: Cannot write the output (${describeError(error)})`);
  process.exit(1);
});
process.stderr.on('error', () => undefined);

try {
  await program.parseAsync();
} catch (error) {
  const failure =
    error instanceof UserError ? printable(describeError(error)) : redact(String((error as Error).stack));
  // Under `undertone up`, the parent prints the failure, so that it appears only once.
  if (process.connected) await new Promise((resolve) => process.send?.({ failure }, resolve));
  else console.error(`undertone: ${failure}`);
  process.exitCode = 1;
}
// Exits explicitly, since the SDKs leave timers behind, but only after the output has been flushed.
process.stdout.write('', () => process.exit());
