import { createHash } from 'node:crypto';
import { createReadStream, existsSync, readFileSync, statSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { describeError, type Confidence, UserError } from '@undertone/core';
import { z } from 'zod';

export type Label = keyof Confidence;

/** A text classifier in Hugging Face's ONNX layout. */
export interface ModelFolder {
  /** The folder's name and a hash of the weights. */
  name: string;
  graphPath: string;
  tokenizer: object;
  tokenizerConfig: object;
  /** In the order of the model's outputs. */
  labels: Label[];
  mostTokens: number;
}

const GRAPH_FILES = ['model.onnx', 'onnx/model.onnx', 'model_quantized.onnx', 'onnx/model_quantized.onnx'];
// Models like RoBERTa keep two positions for themselves.
const RESERVED_POSITIONS = 2;

const configSchema = z.object({
  id2label: z.record(z.string().regex(/^\d+$/), z.string()).optional(),
  max_position_embeddings: z.int().min(16).default(512),
});

/** Throws a UserError that names what is wrong with the folder. */
export async function readModelFolder(folder: string): Promise<ModelFolder> {
  if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory())
    throw new UserError('there is no such folder');
  const graphPath = GRAPH_FILES.map((file) => join(folder, file)).find(existsSync);
  if (graphPath === undefined) throw new UserError('it has no model.onnx, nor onnx/model.onnx');

  const { data: config } = configSchema.safeParse(readJson(folder, 'config.json'));
  if (config === undefined) throw new UserError("its config.json is not a classifier's");
  const hasTokenizerConfig = existsSync(join(folder, 'tokenizer_config.json'));
  return {
    graphPath,
    tokenizer: readJson(folder, 'tokenizer.json'),
    tokenizerConfig: hasTokenizerConfig ? readJson(folder, 'tokenizer_config.json') : {},
    labels: labelsOf(Object.values(config.id2label ?? {})),
    mostTokens: config.max_position_embeddings - RESERVED_POSITIONS,
    name: `${basename(resolve(folder))}-${await hashOf(graphPath)}`,
  };
}

/** `LABEL_0` and the like are refused: to guess their order could turn every answer upside down. */
function labelsOf(names: string[]): Label[] {
  const labels = names.flatMap((name) =>
    (['negative', 'neutral', 'positive'] as const).filter((label) =>
      label.startsWith(name.slice(0, 3).toLowerCase()),
    ),
  );
  const distinct = new Set(labels);
  if (
    distinct.size === names.length &&
    distinct.size === labels.length &&
    distinct.has('negative') &&
    distinct.has('positive')
  )
    return labels;
  throw new UserError(
    `id2label in its config.json must name the labels negative, positive and, if there is a third, neutral; it has ${names.slice(0, 6).join(', ') || 'none'}`,
  );
}

function readJson(folder: string, file: string): object {
  const path = join(folder, file);
  if (!existsSync(path)) throw new UserError(`it has no ${file}`);
  try {
    return JSON.parse(readFileSync(path, 'utf8').replace(/^\uFEFF/, '')) as object;
  } catch (error) {
    throw new UserError(`its ${file} cannot be read (${describeError(error)})`);
  }
}

async function hashOf(path: string): Promise<string> {
  const hash = createHash('sha256');
  for await (const chunk of createReadStream(path)) hash.update(chunk as Buffer);
  return hash.digest('hex').slice(0, 8);
}
