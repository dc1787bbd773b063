import { createRequire } from 'node:module';
import { setImmediate } from 'node:timers/promises';
import { describeError, type Confidence, UserError } from '@undertone/core';
import type * as Onnx from 'onnxruntime-common';
import type { ModelFolder } from './model-folder.js';

/** ONNX Runtime is native code, which is not built for every machine. */
export class RuntimeUnavailableError extends Error {}

/** Gives the probabilities of the labels for one window of tokens. */
export type Network = (ids: number[]) => Promise<Confidence>;

const INPUTS: Record<string, (id: number) => bigint> = {
  input_ids: BigInt,
  attention_mask: () => 1n,
  token_type_ids: () => 0n,
};

export async function loadNetwork({ graphPath, labels }: ModelFolder): Promise<Network> {
  const { InferenceSession, Tensor } = requireRuntime();
  // One thread, since workers scale as processes. Errors are thrown, so the library need not print them too.
  const options = { intraOpNumThreads: 1, interOpNumThreads: 1, logSeverityLevel: 4 } as const;
  const session = await InferenceSession.create(graphPath, options).catch((error: unknown) => {
    throw new UserError(
      `ONNX Runtime 1.17 cannot read its model, which must have IR version 9 and opset 20 or lower (${describeError(error)})`,
    );
  });
  const unknown = session.inputNames.find((name) => !(name in INPUTS));
  if (unknown !== undefined)
    throw new UserError(`its model asks for "${unknown}", which is no input of a text classifier`);

  // One text a run: with 8-bit arithmetic, the texts of a batch would change each other's results.
  return async (ids) => {
    // A run blocks the thread, so timers and sockets get a turn before each.
    await setImmediate();
    const feeds = session.inputNames.map(
      (name) => [name, new Tensor('int64', BigInt64Array.from(ids, INPUTS[name]!), [1, ids.length])] as const,
    );
    const outputs = await session.run(Object.fromEntries(feeds));
    const logits = [...((outputs.logits ?? outputs[session.outputNames[0]!]!).data as Float32Array)];
    if (logits.length !== labels.length || !logits.every(Number.isFinite)) {
      throw new Error(`the model did not give one number for each of its ${labels.length} labels`);
    }
    const odds = logits.map((logit) => Math.exp(logit - Math.max(...logits)));
    const sum = odds.reduce((total, value) => total + value);
    const confidence = { positive: 0, neutral: 0, negative: 0 };
    labels.forEach((label, index) => (confidence[label] = odds[index]! / sum));
    return confidence;
  };
}

function requireRuntime(): typeof Onnx {
  const require = createRequire(import.meta.url);
  try {
    return require('onnxruntime-node') as typeof Onnx;
  } catch (error) {
    throw new RuntimeUnavailableError(
      `ONNX Runtime cannot be loaded on this machine (${describeError(error)})`,
    );
  }
}
