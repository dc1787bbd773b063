"""Times a base-size classifier on one thread. Reads a JSON array of texts, and prints posts a second."""

import json
import sys
import time

import torch
from transformers import AutoModelForSequenceClassification, AutoTokenizer

MODEL = "FacebookAI/xlm-roberta-base"
POSTS = 256


@torch.inference_mode()
def main() -> None:
    torch.set_num_threads(1)
    texts: list[str] = json.load(sys.stdin)[:POSTS]
    tokenizer = AutoTokenizer.from_pretrained(MODEL)
    # The head's weights are random, which takes no more time and no less.
    model = AutoModelForSequenceClassification.from_pretrained(MODEL, num_labels=3).eval()

    def rate(posts: list[str], size: int) -> float:
        began = time.perf_counter()
        for start in range(0, len(posts), size):
            model(**tokenizer(posts[start : start + size], padding=True, truncation=True, return_tensors="pt"))
        return len(posts) / (time.perf_counter() - began)

    rate(texts[:16], 1)
    print(json.dumps({"singly": rate(texts, 1), "in batches of 16 by length": rate(sorted(texts, key=len), 16)}))


if __name__ == "__main__":
    main()
