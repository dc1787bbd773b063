import type { Cluster } from './clusters.js';
import { type Keyword, weightOf } from './keywords.js';
import { dot } from './vectors.js';

/** The keyword that is both common and typical of its cluster, or the phrase in which it mostly occurs. */
export function leadKeyword({ keywords, mean }: Cluster): Keyword {
  const fit = (keyword: Keyword): number => weightOf(keyword) * Math.max(0.3, dot(keyword.vector, mean)) ** 2;
  const lead = keywords.reduce((best, keyword) => (fit(keyword) > fit(best) ? keyword : best));
  const phrase = keywords.find(
    ({ stems, texts }) =>
      stems.length === 2 && stems.includes(lead.stems[0]!) && texts.length >= 0.35 * lead.texts.length,
  );
  return (lead.stems.length === 1 && phrase) || lead;
}

/** A keyword as a heading, spelled as the texts spell it where that is unusual: "iPhone", "USB". */
export function labelOf(keyword: Keyword, texts: string[]): string {
  const label = keyword.forms[0]!.text;
  const written = keyword.texts.slice(0, 30).flatMap((index) => {
    const text = texts[index]!;
    const at = text.toLowerCase().indexOf(label);
    const found = at < 0 ? '' : text.slice(at, at + label.length);
    return found.toLowerCase() === label ? found : [];
  });
  const unusual = written.filter((found) => /.\p{Lu}/u.test(found) && !found.includes(' '));
  // All capitals may be shouting. Mixed case is deliberate, so it counts even if most people do not use it.
  const mixed = unusual.filter((found) => /\p{Ll}/u.test(found));
  if (mixed.length >= Math.max(2, written.length / 5)) return mixed[0]!;
  return unusual.length > written.length / 2
    ? unusual[0]!
    : label.replace(/^./u, (first) => first.toUpperCase());
}
