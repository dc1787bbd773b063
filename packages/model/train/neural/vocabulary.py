"""Prunes the base model's 250,000 pieces, whose embeddings are four fifths of its size."""

import json
import math
import unicodedata
from collections import Counter, defaultdict
from dataclasses import dataclass

from tokenizers import Tokenizer

from data import encode

PIECES = 54_000
SPECIAL_PIECES = 4
SYLLABLE_SCRIPTS = ("CJK", "HANGUL")
# Scripts with little training text or none get their share by raising the base model's own figures.
SCRIPT_BOOSTS = {"ARMENIAN": 5, "GEORGIAN": 5, "GUJARATI": 5, "MYANMAR": 4, "DEVANAGARI": 2, "CYRILLIC": 2}
SCRIPTS = (
    *SYLLABLE_SCRIPTS,
    *SCRIPT_BOOSTS,
    *("LATIN", "GREEK", "ARABIC", "HEBREW", "THAI", "HIRAGANA", "KATAKANA", "IDEOGRAPHIC"),
)
# How much each language's own texts count, beside a piece's share of all the base model's languages.
WEIGHTS = {"en": 4.0, "ja": 0.4, "zh": 0.4, "es": 0.3, "pt": 0.3, "de": 0.3, "fr": 0.25, "it": 0.25}
OTHER_WEIGHT = 0.12
# A piece seen once in a little text is not thereby common.
SMOOTHING_TOKENS = 50_000


@dataclass(frozen=True)
class Vocabulary:
    tokenizer_json: str
    # For each piece that is kept, its id in the base model.
    base_ids: list[int]


def prune(base: Tokenizer, rows: list[dict[str, str]]) -> Vocabulary:
    layout = json.loads(base.to_str())
    pieces: list[tuple[str, float]] = layout["model"]["vocab"]
    usefulness = [math.exp(score) * SCRIPT_BOOSTS.get(script_of(piece), 1) for piece, score in pieces]

    counts: dict[str, Counter[int]] = defaultdict(Counter)
    for row, ids in zip(rows, encode(base, [row["text"] for row in rows]), strict=True):
        counts[row["language"]].update(ids)
    for language, seen in counts.items():
        weight = WEIGHTS.get(language, OTHER_WEIGHT) / (seen.total() + SMOOTHING_TOKENS)
        for index, count in seen.items():
            usefulness[index] += weight * count

    # The last piece is the mask, which only pre-training uses.
    candidates = [index for index in range(SPECIAL_PIECES, len(pieces) - 1) if can_occur(pieces[index][0])]
    candidates.sort(key=lambda index: -usefulness[index] * need_of(pieces[index][0]))
    base_ids = [*range(SPECIAL_PIECES), *sorted(candidates[: PIECES - SPECIAL_PIECES])]

    layout["model"]["vocab"] = [(pieces[index][0], round(pieces[index][1], 4)) for index in base_ids]
    layout["added_tokens"] = layout["added_tokens"][:SPECIAL_PIECES]
    # Cleaning has normalised the text already, and Node's tokeniser only approximates this step.
    layout |= {"normalizer": None, "truncation": None, "padding": None}
    return Vocabulary(json.dumps(layout, ensure_ascii=False, separators=(",", ":")), base_ids)


def script_of(piece: str) -> str:
    return unicodedata.name(piece[-1], "").partition(" ")[0]


def can_occur(piece: str) -> bool:
    letters = (letter for letter in piece if unicodedata.category(letter) in ("Ll", "Lo", "Lm"))
    return piece == piece.lower() and all(unicodedata.name(letter, "").startswith(SCRIPTS) for letter in letters)


def need_of(piece: str) -> float:
    """A longer piece that is left out can be spelled with shorter ones, but a single character cannot."""
    if len(piece) > 1:
        return 1
    return 8 if script_of(piece) in SYLLABLE_SCRIPTS else 1e9
