"""The classifier: the base model, the mean over its tokens, and one linear layer."""

import torch
from torch import Tensor, nn
from torch.nn.functional import avg_pool1d
from transformers import BertModel

from data import ABSENT, BATCH_SIZE, LABELS

BASE_MODEL = "sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2"
PAD_ID = 1
# Above these layers neighbouring tokens are so alike that merging them in pairs costs little and saves much.
FULL_LENGTH_LAYERS = 8


class Classifier(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        # Dropout and the fused attention are both slow on a processor, and a run this short needs neither.
        self.encoder = BertModel.from_pretrained(
            BASE_MODEL,
            add_pooling_layer=False,
            hidden_dropout_prob=0.0,
            attention_probs_dropout_prob=0.0,
            attn_implementation="eager",
        )
        # Frozen, so that languages with no labelled posts stay aligned with those that have them.
        self.encoder.embeddings.word_embeddings.requires_grad_(False)
        self.head = nn.Linear(self.encoder.config.hidden_size, len(LABELS))
        self.is_shrunk = False

    def forward(self, batch: list[list[int]]) -> Tensor:
        width = max(map(len, batch))
        ids = torch.tensor([row + [PAD_ID] * (width - len(row)) for row in batch])
        present = (ids != PAD_ID).float()
        tokens = self.encoder.embeddings(input_ids=ids)
        for depth, layer in enumerate(self.encoder.encoder.layer):
            if self.is_shrunk and depth == FULL_LENGTH_LAYERS:
                tokens, present = merge_neighbours(tokens, present)
            with torch.autocast("cpu", torch.bfloat16):
                tokens = layer(tokens, attention_mask=(1 - present[:, None, None]) * ABSENT)
        mean = (tokens * present[..., None]).sum(1) / present.sum(1, keepdim=True)
        logits: Tensor = self.head(mean)
        return logits

    @torch.no_grad()
    def predict(self, texts: list[list[int]]) -> Tensor:
        order = sorted(range(len(texts)), key=lambda index: len(texts[index]))
        logits = torch.empty(len(texts), len(LABELS))
        for start in range(0, len(order), BATCH_SIZE):
            indexes = order[start : start + BATCH_SIZE]
            logits[indexes] = self([texts[index] for index in indexes])
        return logits

    def shrink(self, ids: list[int]) -> None:
        """Takes the form that ships: only these pieces, and half as many tokens in the upper layers."""
        self.is_shrunk = True
        words = self.encoder.embeddings.word_embeddings
        words.weight = nn.Parameter(words.weight[ids], requires_grad=False)

    def trained_state(self) -> dict[str, Tensor]:
        return {name: value.data for name, value in self.named_parameters() if value.requires_grad}


def merge_neighbours(tokens: Tensor, present: Tensor) -> tuple[Tensor, Tensor]:
    """The mean of each two tokens. An odd last token stays as it is."""
    sums = avg_pool1d((tokens * present[..., None]).mT, 2, ceil_mode=True).mT
    shares = avg_pool1d(present, 2, ceil_mode=True)
    return sums / shares.clamp(min=0.5)[..., None], shares.ceil()
