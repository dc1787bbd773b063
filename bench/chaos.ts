// npm run chaos -- [--posts 60000] [--seed 1] [--model neural]
import { parseArgs } from 'node:util';
import { runChaos } from '@undertone/testing/chaos';

const DRAIN_SECONDS = 90;

const { values } = parseArgs({
  options: {
    posts: { type: 'string', default: '60000' },
    seed: { type: 'string', default: '1' },
    model: { type: 'string', default: 'neural' },
  },
});
const report = await runChaos(
  { posts: Number(values.posts), seed: Number(values.seed), workers: 2, model: values.model },
  (fault) => console.log(`${process.uptime().toFixed(0).padStart(4)} s  ${fault}`),
);
console.table(report);

const passed =
  report.lost === 0 &&
  report.doubled === 0 &&
  report.rollupErrors === 0 &&
  report.wronglyChanged === 0 &&
  report.drainSeconds <= DRAIN_SECONDS;
console.log(passed ? 'Passed' : 'FAILED');
process.exitCode = passed ? 0 : 1;
