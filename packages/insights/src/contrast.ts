/**
 * How clearly `hits` of `total` differs from `otherHits` of `otherTotal`, as a z-score: above zero if
 * its share is the higher. It is the signed root of the likelihood-ratio (G) statistic, which unlike
 * the usual z-test stays honest for a handful of hits and for shares near zero.
 */
export function contrast(hits: number, total: number, otherHits: number, otherTotal: number): number {
  const share = (hits + otherHits) / (total + otherTotal);
  const g = 2 * (surprise(hits, total, share) + surprise(otherHits, otherTotal, share));
  return Math.sign(hits * otherTotal - otherHits * total) * Math.sqrt(Math.max(g, 0));
}

function surprise(hits: number, total: number, share: number): number {
  const misses = total - hits;
  return (
    (hits > 0 ? hits * Math.log(hits / (total * share)) : 0) +
    (misses > 0 ? misses * Math.log(misses / (total * (1 - share))) : 0)
  );
}
