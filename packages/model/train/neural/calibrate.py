"""Makes the model as sure as it is right. No label changes."""

from pathlib import Path

import torch
from tokenizers import Tokenizer
from torch.nn.functional import cross_entropy

from data import LABELS, encode, read_set
from network import Classifier

VALIDATION_SETS = ("tweeteval", "vader-products", "goemotions", "stackoverflow", "umsab-de", "umsab-ar", "wisesight-th")
ROWS_PER_SET = 400


@torch.no_grad()
def calibrate(model: Classifier, tokenizer: Tokenizer, work: Path) -> None:
    """Divides the last layer by the temperature that fits the validation sets best."""
    rows = [row for name in VALIDATION_SETS for row in read_set(work, f"{name}-dev")[:ROWS_PER_SET]]
    logits = model.predict(encode(tokenizer, [row["text"] for row in rows]))
    labels = torch.tensor([LABELS.index(row["label"]) for row in rows])
    temperatures = [step / 100 for step in range(50, 300)]
    best = min(temperatures, key=lambda temperature: cross_entropy(logits / temperature, labels).item())
    model.head.weight.div_(best)
    model.head.bias.div_(best)
    print(f"Temperature {best}")
