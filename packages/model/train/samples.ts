import { emitCues, emitFeatures, type Emit } from '../src/features.js';
import { hashOf, slotOf } from '../src/hash.js';
import { read } from '../src/reading.js';
import { SLOT_BITS } from '../src/weights.js';
import type { WordList } from '../src/word-list.js';
import { LABELS, type DataSet, type Label } from './data.js';

export interface Sample {
  slots: Int32Array;
  values: Float32Array;
  label: Label;
  weight: number;
}

/**
 * Two samples for each row, with the three labels weighing the same in all. The second sees the row as if
 * its language had only a word list, which is how the model learns to score such languages.
 */
export function samplesOf(
  { name, rows, weight, otherDomain }: DataSet,
  lists: Map<string, WordList>,
): Sample[] {
  const counts = new Map(LABELS.map((label) => [label, rows.filter((row) => row.label === label).length]));
  return rows.flatMap(({ text, label, language }) => {
    const list = lists.get(language);
    if (!list) throw new Error(`${name} has a row in "${language}", which has no word list`);
    const reading = read(text, language, list);
    const balanced = (weight * rows.length) / LABELS.length / counts.get(label)!;

    const sample = (trainedLanguage: string | null, share: number): Sample => ({
      label,
      weight: balanced * share,
      ...collect((emit) => {
        emitFeatures(reading, trainedLanguage, emit);
        if (otherDomain) emitCues(reading, hashOf(`${name} ${trainedLanguage}`), emit);
      }),
    });
    // The German and Arabic lists are the more like those of the untrained languages.
    return [sample(language, 1), sample(null, language === 'en' ? 0.15 : 0.5)];
  });
}

function collect(produce: (emit: Emit) => void): Pick<Sample, 'slots' | 'values'> {
  const slots: number[] = [];
  const values: number[] = [];
  produce((hash, value) => {
    slots.push(slotOf(hash, SLOT_BITS));
    values.push(value);
  });
  return { slots: Int32Array.from(slots), values: Float32Array.from(values) };
}
