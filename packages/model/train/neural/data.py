"""Reads the cleaned sets, and deals them into batches."""

import json
import math
import random
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from tokenizers import Tokenizer

LABELS = ("negative", "neutral", "positive")
MOST_TOKENS = 80
BATCH_SIZE = 32
# Stands for the logarithm of zero: a set with two labels then says nothing about the third.
ABSENT = -1e4


@dataclass(frozen=True)
class Sample:
    ids: list[int]
    target: list[float]
    # Added to the logits in training only, so that the model does not learn a set's own share of each label.
    log_prior: list[float]


def read_set(work: Path, name: str) -> list[dict[str, str]]:
    rows: list[dict[str, str]] = json.loads((work / "cleaned" / f"{name}.json").read_text("utf-8"))
    return [row for row in rows if row["text"]]


def encode(tokenizer: Tokenizer, texts: list[str]) -> list[list[int]]:
    tokenizer.no_padding()
    tokenizer.enable_truncation(MOST_TOKENS)
    return [encoding.ids for encoding in tokenizer.encode_batch(texts)]


def labelled_samples(tokenizer: Tokenizer, rows: list[dict[str, str]]) -> list[Sample]:
    counts = Counter(row["label"] for row in rows)
    log_prior = [math.log(counts[label] / len(rows)) if counts[label] else ABSENT for label in LABELS]
    encoded = encode(tokenizer, [row["text"] for row in rows])
    return [
        Sample(ids, [float(label == row["label"]) for label in LABELS], log_prior)
        for ids, row in zip(encoded, rows, strict=True)
    ]


def repeat(samples: list[Sample], passes: float, rng: random.Random) -> list[Sample]:
    whole, part = divmod(round(len(samples) * passes), len(samples))
    return samples * whole + rng.sample(samples, part)


def deal_batches(samples: list[Sample], rng: random.Random) -> list[list[Sample]]:
    """Shuffles the samples into batches of like length, since padding costs as much as text."""
    shuffled = rng.sample(samples, len(samples))
    pool_size = BATCH_SIZE * 50
    batches: list[list[Sample]] = []
    for start in range(0, len(shuffled), pool_size):
        pool = sorted(shuffled[start : start + pool_size], key=lambda sample: len(sample.ids))
        batches += [pool[at : at + BATCH_SIZE] for at in range(0, len(pool), BATCH_SIZE)]
    rng.shuffle(batches)
    return batches
