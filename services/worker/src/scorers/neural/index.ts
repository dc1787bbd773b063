import { describeError, UserError } from '@undertone/core';
import { type Classifier, loadClassifier, RuntimeUnavailableError } from '@undertone/model';
import type { Capacity, WaitingPost } from '@undertone/store';
import { type Outcome, priorityOf, type Scorer } from '../scorer.js';
import { PaceMeter } from './pace-meter.js';

// Short jobs spread evenly over the workers, and keep a live post from waiting behind one.
const JOB_SECONDS = 0.2;
const LARGEST_JOB = 200;
// A post that waits longer is in a job sized for shorter texts or a faster machine. It is queued again.
const LONGEST_WAIT_MS = 3000;
const WARM_UP_TEXT =
  'The new release is a little slower than the last one, but so far the support team has been quick to help';
const WARM_UP_RUNS = 5;

interface Task {
  post: WaitingPost;
  signal: AbortSignal;
  queuedAt: number;
  settle: (outcome: Outcome | Promise<Outcome>) => void;
}

/** Loads the shipped model, or the one in `folder`. A string says why the fast model must be used. */
export async function startNeuralScorer(folder: string | undefined): Promise<Scorer | string> {
  try {
    const classifier = await loadClassifier(folder);
    return new NeuralScorer(classifier, new PaceMeter(await firstTimeMs(classifier)));
  } catch (error) {
    if (folder === undefined || error instanceof RuntimeUnavailableError) {
      return `The fast model scores in place of the neural one. ${describeError(error)}. Install Undertone again, use its container image, or set BUILTIN_MODEL=fast`;
    }
    throw new UserError(
      `${describeError(error)}. Set BUILTIN_MODEL to neural, fast, or a folder with a model in Hugging Face's ONNX layout`,
    );
  }
}

/**
 * Times the model, since the dispatcher needs its speed before the first job. The best run counts, as the
 * machine is busy during a start.
 */
async function firstTimeMs(classifier: Classifier): Promise<number> {
  let best = Infinity;
  for (let run = 0; run < WARM_UP_RUNS; run++) {
    const began = performance.now();
    await classifier.score(WARM_UP_TEXT, 'en');
    best = Math.min(best, performance.now() - began);
  }
  return best;
}

/** Runs the classifier on one post at a time, live posts first. */
class NeuralScorer implements Scorer {
  readonly name = 'builtin';
  readonly model: string;
  /** In order of priority, then of arrival. */
  private readonly tasks: Task[] = [];
  private working = false;

  constructor(
    private readonly classifier: Classifier,
    private readonly pace: PaceMeter,
  ) {
    this.model = classifier.model;
  }

  capacity(): Capacity {
    const jobSize = Math.min(Math.ceil(this.postsPerSecond() * JOB_SECONDS), LARGEST_JOB);
    return { jobSize, concurrency: 2 };
  }

  postsPerSecond(): number {
    return this.pace.perSecond();
  }

  score(post: WaitingPost, signal: AbortSignal): Promise<Outcome> {
    return new Promise((settle) => {
      const place = this.tasks.findLastIndex((task) => priorityOf(task.post) <= priorityOf(post)) + 1;
      this.tasks.splice(place, 0, { post, signal, queuedAt: performance.now(), settle });
      if (!this.working) void this.work();
    });
  }

  private async work(): Promise<void> {
    this.working = true;
    for (let task = this.tasks.shift(); task; task = this.tasks.shift()) {
      const outcome = this.run(task);
      task.settle(outcome);
      await Promise.allSettled([outcome]);
    }
    this.working = false;
  }

  private async run({ post, signal, queuedAt }: Task): Promise<Outcome> {
    if (signal.aborted || performance.now() - queuedAt > LONGEST_WAIT_MS) return { kind: 'skipped' };
    return {
      kind: 'verdict',
      verdict: await this.pace.time(() => this.classifier.score(post.text, post.language)),
    };
  }
}
