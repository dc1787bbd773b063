"""Writes ../lexicon/, which tells themes what a word means, how common it is and whether it names a subject.

English words get a vector. A word of another language gets the nearest English word's, which keeps the files
small. Nothing here is random, so there is no seed to set.
"""

import gzip
import json
import math
import re
from pathlib import Path

import numpy as np
import torch
from numpy.typing import NDArray
from transformers import AutoModel, AutoTokenizer
from wordfreq import get_frequency_dict  # type: ignore[import-not-found,unused-ignore]

Vectors = NDArray[np.float32]

HERE = Path(__file__).parent
OUTPUT = HERE.parent / "lexicon"
MULTILINGUAL = "sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2"
# The multilingual model knows synonyms. This one also knows what belongs together, such as a waiter and a menu.
ENGLISH = "sentence-transformers/all-mpnet-base-v2"
DIMENSIONS = 128
ENGLISH_WORDS = 24_000
OTHER_WORDS = {
    **dict.fromkeys(["zh", "ja", "es", "de", "fr"], 20_000),
    **dict.fromkeys(["ar", "id", "it", "ko", "nl", "pt", "ru"], 10_000),
}
KINDS = ["subject", "general", "mood", "time", "names"]
# The lists in words/ cover this many of the commonest words, so those that they leave out are subjects.
LISTED_WORDS = 5000
# A rarer word takes the kind of its nearest listed neighbours, if the nearest is at least this similar.
NEIGHBOURS = 5
LEAST_SIMILARITY = {"general": 0.75, "mood": 0.5, "time": 0.65, "names": 0.4}
LEAST_TRANSLATION_SIMILARITY = 0.7
# A word is not a subject if a translation that scores within this margin of the best is not a subject.
VAGUE_MARGIN = 0.04


def main() -> None:
    english = common_words("en", ENGLISH_WORDS)
    words = list(english)
    multilingual = embed(MULTILINGUAL, words)
    mean = multilingual.mean(axis=0)
    targets = unit(multilingual - mean)
    vectors = reduce(np.hstack([0.6 * targets, 0.8 * centered(embed(ENGLISH, words))]))
    kinds = classify(words, vectors)

    OUTPUT.mkdir(exist_ok=True)
    scaled = vectors / np.abs(vectors).max(axis=1, keepdims=True)
    (OUTPUT / "vectors.bin").write_bytes(np.round(scaled * 31).astype(np.int8).tobytes())
    write_table("en", english, kinds, list(range(len(words))))

    # Among near equals the commoner word is the likelier translation.
    prior = 0.05 * np.array(list(english.values()), dtype=np.float32)
    tables = {language: common_words(language, count) for language, count in OTHER_WORDS.items()}
    # English text holds some foreign words, and "Zimmer" is no translation of the Chinese for a room.
    prior[[any(table.get(word, 0) > english[word] + 0.7 for table in tables.values()) for word in words]] = -1
    vague = np.array([kind != "subject" for kind in kinds])
    for language, other in {"th": thai_words(), **tables}.items():
        rows, other_kinds = [], []
        for batch in np.array_split(unit(embed(MULTILINGUAL, list(other)) - mean), 10):
            for similarities in batch @ targets.T:
                scores = similarities + prior
                row = int(scores.argmax())
                # The model puts a word that it does not know near some short English one.
                known = similarities[row] >= LEAST_TRANSLATION_SIMILARITY and len(words[row]) > 2
                rows.append(row if known else -1)
                nearest_vague = int(np.where(vague, scores, -1).argmax())
                is_vague = scores[nearest_vague] >= scores[row] - VAGUE_MARGIN
                other_kinds.append(kinds[nearest_vague] if is_vague else "subject")
        write_table(language, other, other_kinds, rows)


def common_words(language: str, count: int) -> dict[str, float]:
    """The commonest words with their Zipf frequency: the logarithm of their uses in a billion words."""
    pattern = re.compile("[a-z]{2,}" if language == "en" else r"[^\W\d_]+")
    frequencies: dict[str, float] = get_frequency_dict(language)
    words = [word for word in frequencies if pattern.fullmatch(word)][:count]
    return {word: math.log10(frequencies[word]) + 9 for word in words}


def thai_words() -> dict[str, float]:
    """wordfreq has no Thai, but most Thai pieces of the model's vocabulary are words."""
    vocabulary = json.loads(AutoTokenizer.from_pretrained(MULTILINGUAL).backend_tokenizer.to_str())
    uses: dict[str, float] = {}
    for piece, score in vocabulary["model"]["vocab"]:
        word = piece.lstrip("▁")
        if re.fullmatch("[\u0e01-\u0e4e]{2,}", word):
            uses[word] = uses.get(word, 0) + math.exp(score)
    total = sum(uses.values())
    return {word: math.log10(share / total) + 9 for word, share in uses.items()}


def embed(model_name: str, words: list[str]) -> Vectors:
    tokenizer = AutoTokenizer.from_pretrained(model_name)
    model = AutoModel.from_pretrained(model_name).eval()
    tokens = tokenizer(words)["input_ids"]
    vectors = np.zeros((len(words), model.config.hidden_size), dtype=np.float32)
    # Words with the same number of tokens need no padding.
    for length in {len(ids) for ids in tokens}:
        rows = [row for row, ids in enumerate(tokens) if len(ids) == length]
        for start in range(0, len(rows), 256):
            batch = rows[start : start + 256]
            with torch.inference_mode():
                states = model(input_ids=torch.tensor([tokens[row] for row in batch])).last_hidden_state
            vectors[batch] = states.mean(dim=1).numpy()
    return vectors


def unit(vectors: Vectors) -> Vectors:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=1, keepdims=True), dtype=np.float32)


def centered(vectors: Vectors) -> Vectors:
    return unit(vectors - vectors.mean(axis=0))


def reduce(vectors: Vectors) -> Vectors:
    """Keeps the principal components, partly whitened so that the first few do not decide every similarity."""
    variances, axes = np.linalg.eigh(vectors.T @ vectors)
    return unit(vectors @ axes[:, -DIMENSIONS:] / variances[-DIMENSIONS:] ** 0.25)


def classify(words: list[str], vectors: Vectors) -> list[str]:
    """A listed word has its list's kind. In doubt a word is a subject, since a cause left out is the worse error."""
    rows = {word: row for row, word in enumerate(words)}
    kinds = ["subject"] * len(words)
    for kind in KINDS[1:]:
        for word in (HERE / "words" / f"{kind}.txt").read_text().split():
            for form in inflections(word):
                if form not in rows:
                    continue
                # "Fries" is no form of "Fri".
                if word not in rows or vectors[rows[word]] @ vectors[rows[form]] > 0.5:
                    kinds[rows[form]] = kind

    known = [row for row, kind in enumerate(kinds) if row < LISTED_WORDS or kind != "subject"]
    known_vectors = vectors[known]
    for row in set(range(len(words))) - set(known):
        similarities = known_vectors @ vectors[row]
        nearest = np.argsort(-similarities)[:NEIGHBOURS]
        kind = kinds[known[nearest[0]]]
        agree = sum(kinds[known[index]] == kind for index in nearest)
        if agree >= NEIGHBOURS - 1 and similarities[nearest[0]] >= LEAST_SIMILARITY.get(kind, 1):
            kinds[row] = kind
    return kinds


def inflections(word: str) -> list[str]:
    if len(word) < 3:
        return [word]
    stem = word.removesuffix("e")
    return [word, word + "s", stem + "ed", stem + "ing", word[:-1] + "ies", word[:-1] + "ied"]


def write_table(language: str, words: dict[str, float], kinds: list[str], rows: list[int]) -> None:
    lines = (
        f"{word}\t{zipf:.1f}\t{kind}\t{row}" for (word, zipf), kind, row in zip(words.items(), kinds, rows, strict=True)
    )
    (OUTPUT / f"{language}.tsv.gz").write_bytes(gzip.compress("\n".join(lines).encode(), mtime=0))


if __name__ == "__main__":
    main()
