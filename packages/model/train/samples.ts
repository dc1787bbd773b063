import { emitCues, emitFeatures, type Sink } from '../src/features.js';
import { hashOf, slotOf } from '../src/hash.js';
import { read } from '../src/reading.js';
import { SLOT_BITS } from '../src/weights.js';
import type { WordList } from '../src/word-list.js';
import type { DataSet, Label } from './data.js';

export interface Sample {
  slots: Int32Array;
  values: Float32Array;
  label: Label;
  weight: number;
}

/** At 1, all labels would have the same total weight. The rarest overfits most, so it needs a little more. */
const BALANCE = 1.2;

/**
 * Two samples for each row, weighted to balance the labels. The second sees the row as if
 * its language had only a word list, which is how the model learns to score such languages.
 */
export function samplesOf(
  { name, rows, weight, otherDomain }: DataSet,
  lists: Map<string, WordList>,
): Sample[] {
  const labels = [...new Set(rows.map(({ label }) => label))];
  const counts = new Map(labels.map((label) => [label, rows.filter((row) => row.label === label).length]));
  return rows.flatMap(({ text, label, language }) => {
    const list = lists.get(language);
    if (!list) throw new Error(`${name} has a row in "${language}", which has no word list`);
    const reading = read(text, language, list);
    const balanced = weight * (rows.length / labels.length / counts.get(label)!) ** BALANCE;

    const sample = (trainedLanguage: string | null, share: number): Sample => ({
      label,
      weight: balanced * share,
      ...collect((sink) => {
        emitFeatures(reading, trainedLanguage, sink);
        if (otherDomain) emitCues(reading, hashOf(`${name} ${trainedLanguage}`), 1, sink);
      }),
    });
    // The German and Arabic word lists count more, since they are closer to those of the untrained languages.
    return [sample(language, 1), sample(null, language === 'en' ? 0.15 : 0.5)];
  });
}

function collect(produce: (sink: Sink) => void): Pick<Sample, 'slots' | 'values'> {
  const slots: number[] = [];
  const values: number[] = [];
  produce({
    add(hash, value) {
      slots.push(slotOf(hash, SLOT_BITS));
      values.push(value);
    },
  });
  return { slots: Int32Array.from(slots), values: Float32Array.from(values) };
}
