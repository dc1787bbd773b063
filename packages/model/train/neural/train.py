"""Fine-tunes the neural model. `npm run train:neural` cleans the texts and then runs this."""

import random
import sys
from pathlib import Path

import torch
from huggingface_hub import hf_hub_download
from tokenizers import Tokenizer

from calibrate import calibrate
from data import LABELS, Sample, deal_batches, encode, labelled_samples, read_set, repeat
from export import export
from fit import fit
from network import BASE_MODEL, Classifier
from vocabulary import prune

SEED = 1
PEAK_RATE = 1e-4
TRANSLATIONS_PER_LABEL = 6000
SURE_JUDGEMENT = 0.6

# Passes over each set in each of the three stages. News and noisy sets count least.
PASSES = {
    "tweeteval": (1.0, 0.8, 0.9),
    "vader-tweets": (1.0, 0.5, 0.3),
    "goemotions": (0.35, 0.15, 0.08),
    "dynasent": (1.0, 1.0, 0.4),
    "dynasent-more": (1.0, 1.0, 0.4),
    "vader-products": (1.0, 1.5, 0.4),
    "stackoverflow": (1.0, 1.0, 0.3),
    "premo": (1.0, 1.0, 0.3),
    "finance": (0.7, 0.3, 0.1),
    "afrisenti-pt": (1.0, 0.7, 0.3),
    "muchocine-es": (1.0, 0.4, 0.2),
    "arsarcasm-ar": (1.0, 0.7, 0.3),
    "umsab-ar": (1.0, 1.5, 0.4),
    "umsab-de": (1.0, 1.5, 0.4),
    "smsa-id": (1.0, 0.8, 0.2),
    "wisesight-th": (1.0, 1.0, 0.6),
    "kote-ko": (0.6, 0.3, 0.1),
    "nsmc-ko": (0.5, 0.3, 0.1),
    "chabsa-ja": (0.5, 0.2, 0.1),
    "cped-zh": (0.4, 0.2, 0.1),
    "ecosent-nl": (0.4, 0.2, 0.1),
    "lcc-da": (1.0, 0.5, 0.1),
    "omilab-he": (0.5, 0.2, 0.1),
    "goemotions-ru": (0.4, 0.3, 0.3),
    "xed": (0.4, 0.2, 0.1),
}


def main(work: Path, destination: Path) -> None:
    torch.manual_seed(SEED)
    rng = random.Random(SEED)
    model = Classifier()
    base_tokenizer = Tokenizer.from_file(hf_hub_download(BASE_MODEL, "tokenizer.json"))

    first = public_samples(work, base_tokenizer, 0, rng)
    fit(model, deal_batches(first, rng), lambda done: PEAK_RATE * (1 - 0.4 * done), work / "first-stage.pt")

    examples = read_set(work, "examples-train")
    pairs = read_set(work, "tatoeba-pairs") + read_set(work, "xed-pairs")
    public = [row for name in PASSES for row in read_set(work, f"{name}-train")]
    vocabulary = prune(base_tokenizer, public + examples * 3 + pairs + read_set(work, "word-lists"))
    tokenizer = Tokenizer.from_str(vocabulary.tokenizer_json)
    translated = translated_samples(tokenizer, pairs, judge_english(model, base_tokenizer, pairs, work), rng)
    model.shrink(vocabulary.base_ids)

    second = [
        *public_samples(work, tokenizer, 1, rng),
        *repeat(labelled_samples(tokenizer, examples), 2, rng),
        *labelled_samples(tokenizer, read_set(work, "derived-examples-train")),
        *translated,
    ]
    fit(model, deal_batches(second, rng), lambda done: PEAK_RATE * 0.6 * (1 - done), work / "second-stage.pt")

    third = [
        *public_samples(work, tokenizer, 2, rng),
        *repeat(labelled_samples(tokenizer, examples), 0.7, rng),
        *repeat(labelled_samples(tokenizer, read_set(work, "derived-examples-train")), 0.3, rng),
        *repeat(labelled_samples(tokenizer, read_set(work, "contrasts-train")), 5, rng),
        *repeat(translated, 0.4, rng),
    ]
    fit(model, deal_batches(third, rng), lambda done: PEAK_RATE * 0.35 * (1 - done), work / "third-stage.pt")

    # The mean of the two stages' weights does better on unseen posts than either.
    earlier = torch.load(work / "second-stage.pt")["model"]
    for name, weights in model.trained_state().items():
        weights.lerp_(earlier[name], 0.5)

    calibrate(model, tokenizer, work)
    export(model, vocabulary.tokenizer_json, destination)


def public_samples(work: Path, tokenizer: Tokenizer, stage: int, rng: random.Random) -> list[Sample]:
    return [
        sample
        for name, passes in PASSES.items()
        for sample in repeat(labelled_samples(tokenizer, read_set(work, f"{name}-train")), passes[stage], rng)
    ]


def judge_english(
    model: Classifier, tokenizer: Tokenizer, pairs: list[dict[str, str]], work: Path
) -> list[list[float]]:
    cache = work / "english-judgements.pt"
    if not cache.exists():
        torch.save(model.predict(encode(tokenizer, [pair["english"] for pair in pairs])).softmax(1), cache)
    judgements: list[list[float]] = torch.load(cache).tolist()
    return judgements


def translated_samples(
    tokenizer: Tokenizer, pairs: list[dict[str, str]], judgements: list[list[float]], rng: random.Random
) -> list[Sample]:
    """Carries the judgement of English sentences over to their translations, as many of each label."""
    translations = encode(tokenizer, [pair["text"] for pair in pairs])
    samples = [Sample(ids, target, [0.0] * len(LABELS)) for ids, target in zip(translations, judgements, strict=True)]
    rng.shuffle(samples)
    return [
        sample
        for label in range(len(LABELS))
        for sample in [sure for sure in samples if sure.target[label] > SURE_JUDGEMENT][:TRANSLATIONS_PER_LABEL]
    ]


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
