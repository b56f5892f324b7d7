"""Runs the PyTorch HEAR on the weights and inputs of a safetensors file, and prints how far its results lie from those in the file."""
import json
import math
import sys

import numpy as np
import torch

from hear import Hear

with open(sys.argv[1], "rb") as file:
    header = json.loads(file.read(int.from_bytes(file.read(8), "little")))
    data = file.read()
stored = {name: torch.from_numpy(np.frombuffer(data[slice(*entry["data_offsets"])], "<f4").reshape(entry["shape"]).copy())
          for name, entry in header.items() if name != "__metadata__"}

model = Hear().eval()
assert {f"weights.{name}" for name in model.state_dict()} == {name for name in stored if name.startswith("weights.")}
model.load_state_dict({name: stored[f"weights.{name}"].view(own.shape) for name, own in model.state_dict().items()})
tokens = model(stored["samples"], stored["positions"])
(tokens * stored["direction"]).sum().backward()

# Some gradients are zero in theory, such as that of a bias which softmax cancels, so each is measured against the whole too.
whole = math.sqrt(sum(float(parameter.grad.square().sum()) for parameter in model.parameters()))
print(json.dumps({
    "tokens": float((tokens - stored["tokens"]).norm() / tokens.norm()),
    "gradients": {name: float((own.grad.flatten() - stored[f"gradients.{name}"].flatten()).norm() / (own.grad.norm() + 1e-3 * whole))
                  for name, own in model.named_parameters()},
}))
