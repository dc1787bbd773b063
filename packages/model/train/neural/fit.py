"""The training loop, which goes on from its last checkpoint."""

import time
from collections.abc import Callable
from pathlib import Path

import torch
from torch.nn.functional import cross_entropy

from data import Sample
from network import Classifier

WARM_UP_STEPS = 150
CHECKPOINT_EVERY_STEPS = 100


def fit(model: Classifier, batches: list[list[Sample]], rate_at: Callable[[float], float], checkpoint: Path) -> None:
    """`rate_at` gives the learning rate for the share of the batches that is done."""
    parameters = [parameter for parameter in model.parameters() if parameter.requires_grad]
    optimizer = torch.optim.AdamW(parameters, betas=(0.9, 0.99), weight_decay=0.01, fused=True)
    done = 0
    if checkpoint.exists():
        saved = torch.load(checkpoint)
        model.load_state_dict(saved["model"], strict=False)
        optimizer.load_state_dict(saved["optimizer"])
        done = saved["step"]

    losses: list[float] = []
    for step, batch in enumerate(batches[done:], done + 1):
        optimizer.param_groups[0]["lr"] = rate_at(step / len(batches)) * min(1, step / WARM_UP_STEPS)
        logits = model([sample.ids for sample in batch]) + torch.tensor([sample.log_prior for sample in batch])
        loss = cross_entropy(logits, torch.tensor([sample.target for sample in batch]))
        torch.autograd.backward(loss)
        torch.nn.utils.clip_grad_norm_(parameters, 1.0)
        optimizer.step()
        optimizer.zero_grad()
        losses.append(loss.item())

        if step % CHECKPOINT_EVERY_STEPS == 0 or step == len(batches):
            partial = checkpoint.with_suffix(".partial")
            torch.save({"model": model.trained_state(), "optimizer": optimizer.state_dict(), "step": step}, partial)
            partial.replace(checkpoint)
            mean = sum(losses) / len(losses)
            print(
                f"{time.strftime('%X')} {checkpoint.stem}: step {step} of {len(batches)}, loss {mean:.3f}", flush=True
            )
            losses.clear()
