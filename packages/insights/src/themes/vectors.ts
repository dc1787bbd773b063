export const DIMENSIONS = 128;

export type Vector = Float32Array;

/** The loop is unrolled, since clustering spends most of its time here. */
export function dot(a: Vector, b: Vector): number {
  let sum = 0;
  for (let at = 0; at < DIMENSIONS; at += 4)
    sum += a[at]! * b[at]! + a[at + 1]! * b[at + 1]! + (a[at + 2]! * b[at + 2]! + a[at + 3]! * b[at + 3]!);
  return sum;
}

export function addTo(sum: Vector, vector: Vector, weight = 1): void {
  for (let at = 0; at < DIMENSIONS; at++) sum[at]! += vector[at]! * weight;
}

/** Scales a vector to length one, in place. A zero vector stays zero. */
export function normalize(vector: Vector): Vector {
  const length = Math.sqrt(dot(vector, vector)) || 1;
  for (let at = 0; at < DIMENSIONS; at++) vector[at]! /= length;
  return vector;
}
