"""Writes the classifier as an 8-bit ONNX graph that scores one text at a time."""

import json
from pathlib import Path
from typing import cast

import numpy as np
import onnx
import torch
from onnx import TensorProto, helper, numpy_helper
from torch import Tensor, nn
from transformers.models.bert.modeling_bert import BertLayer

from data import LABELS
from network import FULL_LENGTH_LAYERS, Classifier

WINDOW_TOKENS = 128
# Seven bits and a sign would overflow the 16-bit sums of processors without VNNI.
WEIGHT_RANGE = 64
EMBEDDING_RANGE = 127


class Graph:
    """Built by hand from ONNX Runtime's fused operators, which an automatic export does not reach."""

    def __init__(self) -> None:
        self.nodes: list[onnx.NodeProto] = []
        self.constants: list[onnx.TensorProto] = []

    def constant(self, value: Tensor) -> str:
        name = f"constant{len(self.constants)}"
        self.constants.append(numpy_helper.from_array(np.ascontiguousarray(value.detach().numpy()), name))
        return name

    def add(self, operator: str, *inputs: str | Tensor, **attributes: float | list[int]) -> str:
        """`operator` is a standard one, or `com.microsoft.Name`."""
        domain, _, kind = operator.rpartition(".")
        names = [value if isinstance(value, str) else self.constant(value) for value in inputs]
        node = helper.make_node(kind, names, [f"value{len(self.nodes)}"], domain=domain)
        node.attribute.extend(helper.make_attribute(*entry) for entry in attributes.items())
        self.nodes.append(node)
        return str(node.output[0])

    def linear(self, source: str, *layers: nn.Linear) -> str:
        """Several layers give their outputs side by side, from one product."""
        weights, scales = quantise(torch.cat([layer.weight for layer in layers]), WEIGHT_RANGE)
        biases = torch.cat([layer.bias for layer in layers])
        return self.add("com.microsoft.DynamicQuantizeMatMul", source, weights.T, scales, "", biases)

    def split_in_three(self, source: str) -> list[str]:
        first = self.add("Split", source, axis=-1)
        self.nodes[-1].output.extend([f"{first}b", f"{first}c"])
        return list(self.nodes[-1].output)

    def add_and_normalise(self, source: str, skipped: str, norm: nn.LayerNorm) -> str:
        operator = "com.microsoft.SkipLayerNormalization"
        return self.add(operator, source, skipped, norm.weight, norm.bias, epsilon=norm.eps)


def quantise(matrix: Tensor, largest: int) -> tuple[Tensor, Tensor]:
    scales = matrix.abs().amax(1) / largest
    return (matrix / scales[:, None]).round().to(torch.int8), scales


def export(model: Classifier, tokenizer_json: str, folder: Path) -> None:
    """In Hugging Face's ONNX layout, so that one loader serves this model and a user's own."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "config.json").write_text(json.dumps({"id2label": dict(enumerate(LABELS))}) + "\n", "utf-8")
    (folder / "tokenizer.json").write_text(tokenizer_json, "utf-8")
    onnx.save(build_graph(model), folder / "model.onnx")


def build_graph(model: Classifier) -> onnx.ModelProto:
    graph = Graph()
    tokens = embed(graph, model)
    for depth, layer in enumerate(cast(list[BertLayer], model.encoder.encoder.layer)):
        if depth == FULL_LENGTH_LAYERS:
            tokens = merge_neighbours(graph, tokens)
        own = layer.attention.self
        query, key, value = graph.split_in_three(graph.linear(tokens, own.query, own.key, own.value))
        attended = graph.add("com.microsoft.MultiHeadAttention", query, key, value, num_heads=own.num_attention_heads)
        output = layer.attention.output
        tokens = graph.add_and_normalise(graph.linear(attended, output.dense), tokens, output.LayerNorm)
        inner = graph.add("com.microsoft.Gelu", graph.linear(tokens, layer.intermediate.dense))
        tokens = graph.add_and_normalise(graph.linear(inner, layer.output.dense), tokens, layer.output.LayerNorm)
    mean = graph.add("ReduceMean", tokens, axes=[1], keepdims=0)
    graph.add("Gemm", mean, model.head.weight, model.head.bias, transB=1)
    graph.nodes[-1].output[0] = "logits"

    inputs = [helper.make_tensor_value_info("input_ids", TensorProto.INT64, [1, "tokens"])]
    outputs = [helper.make_tensor_value_info("logits", TensorProto.FLOAT, [1, len(LABELS)])]
    # The newest versions that ONNX Runtime 1.17 reads.
    opsets = [helper.make_opsetid("", 17), helper.make_opsetid("com.microsoft", 1)]
    body = helper.make_graph(graph.nodes, "sentiment", inputs, outputs, graph.constants)
    return helper.make_model(body, opset_imports=opsets, ir_version=8)


def embed(graph: Graph, model: Classifier) -> str:
    embeddings = model.encoder.embeddings
    table, scales = quantise(embeddings.word_embeddings.weight, EMBEDDING_RANGE)
    rows = graph.add("Cast", graph.add("Gather", table, "input_ids"), to=TensorProto.FLOAT)
    words = graph.add("Mul", rows, graph.add("Gather", scales[:, None], "input_ids"))

    positions = embeddings.position_embeddings.weight[:WINDOW_TOKENS] + embeddings.token_type_embeddings.weight[0]
    length = graph.add("Shape", "input_ids", start=1)
    used = graph.add("Slice", positions[None], torch.tensor([0]), length, torch.tensor([1]))
    return graph.add_and_normalise(words, used, embeddings.LayerNorm)


def merge_neighbours(graph: Graph, tokens: str) -> str:
    length = graph.add("Squeeze", graph.add("Shape", "input_ids", start=1))
    firsts = graph.add("Range", torch.tensor(0), length, torch.tensor(2))
    seconds = graph.add("Min", graph.add("Add", firsts, torch.tensor(1)), graph.add("Sub", length, torch.tensor(1)))
    return graph.add("Mean", graph.add("Gather", tokens, firsts, axis=1), graph.add("Gather", tokens, seconds, axis=1))
