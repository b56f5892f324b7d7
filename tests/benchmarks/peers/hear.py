"""HEAR in plain PyTorch, under our checkpoint keys: the peer in the benchmarks, and a second opinion in the tests."""
import torch
from torch import Tensor, nn
from torch.nn import functional

PATCH = 200
BAND_EDGES_HZ = [1, 4, 8, 13, 20, 30, 45]


class Mlp(nn.Module):
    def __init__(self, inputs: int, hidden: int, outputs: int) -> None:
        super().__init__()
        self.fc1, self.fc2 = nn.Linear(inputs, hidden), nn.Linear(hidden, outputs)

    def forward(self, values: Tensor) -> Tensor:
        return self.fc2(functional.gelu(self.fc1(values)))


class Attention(nn.Module):
    def __init__(self, width: int, heads: int) -> None:
        super().__init__()
        self.qkv, self.proj, self.heads = nn.Linear(width, 3 * width), nn.Linear(width, width), heads

    def forward(self, tokens: Tensor, bias: Tensor | None = None) -> Tensor:
        query, key, value = self.qkv(tokens).unflatten(2, (3, self.heads, -1)).permute(2, 0, 3, 1, 4).unbind(0)
        scores = (query * query.shape[-1] ** -0.5) @ key.transpose(-2, -1)
        if bias is not None:
            scores += bias
        return self.proj((scores.softmax(-1) @ value).transpose(1, 2).flatten(2))


class Block(nn.Module):
    def __init__(self, width: int, heads: int, drop_path: float) -> None:
        super().__init__()
        self.norm1, self.attn = nn.LayerNorm(width, eps=1e-6), Attention(width, heads)
        self.norm2, self.mlp = nn.LayerNorm(width, eps=1e-6), Mlp(width, 4 * width, width)
        self.drop_path = drop_path

    def add(self, tokens: Tensor, branch: Tensor) -> Tensor:
        return tokens + (branch * functional.dropout(torch.ones(len(branch), 1, 1), self.drop_path) if self.training else branch)

    def forward(self, tokens: Tensor, bias: Tensor) -> Tensor:
        tokens = self.add(tokens, self.attn(self.norm1(tokens), bias))
        return self.add(tokens, self.mlp(self.norm2(tokens)))


class PatchStage(nn.Conv2d):
    def __init__(self, inputs: int, kernel: int, stride: int) -> None:
        super().__init__(inputs, 8, (1, kernel), (1, stride), (0, kernel // 2))
        self.norm_weight, self.norm_bias = nn.Parameter(torch.ones(8)), nn.Parameter(torch.zeros(8))

    def forward(self, patches: Tensor) -> Tensor:
        return functional.group_norm(super().forward(patches), 4, self.norm_weight, self.norm_bias)


class BandPower(nn.Module):
    def __init__(self, width: int) -> None:
        super().__init__()
        self.proj = nn.Linear(2 * (len(BAND_EDGES_HZ) - 1), width)
        self.window = torch.hann_window(PATCH) * 4 / PATCH
        self.bands = torch.zeros(PATCH // 2 + 1, len(BAND_EDGES_HZ) - 1)
        for band, (low, high) in enumerate(zip(BAND_EDGES_HZ, BAND_EDGES_HZ[1:])):
            self.bands[low:high, band] = ((low + high) / 20) ** 1.5 / (high - low)

    def forward(self, patches: Tensor) -> Tensor:
        spectrum = torch.fft.rfft(patches * self.window)
        power = ((spectrum.real ** 2 + spectrum.imag ** 2) @ self.bands + 1e-6).log()
        return self.proj(torch.cat([(power + 7.5) * 0.7, (power - power.mean(1, keepdim=True)) * 4], -1))


class Transformer(nn.Module):
    def __init__(self, width: int, layers: int, heads: int) -> None:
        super().__init__()
        self.cls_token = nn.Parameter(torch.randn(1, 1, width) * 0.02)
        self.time_embed = nn.Parameter(torch.randn(1, 32, width) * 0.2)
        self.spatial_embed = nn.ModuleDict({"mlp": Mlp(3, width, width)})
        self.spatial_bias = nn.ModuleDict({"mlp": Mlp(3, 64, heads)})
        self.channel_norm, self.channel_attn = nn.LayerNorm(width, eps=1e-6), Attention(width, heads)
        self.blocks = nn.ModuleList(Block(width, heads, 0.1 * depth / layers) for depth in range(1, layers + 1))
        self.norm = nn.LayerNorm(width, eps=1e-6)

    def forward(self, tokens: Tensor, positions: Tensor) -> Tensor:
        batch, _, patches, _ = tokens.shape
        places = self.time_embed[:, :patches] + self.spatial_embed["mlp"](positions)[:, None]
        tokens = tokens * (2 * places + 1) + places
        slices = self.channel_norm(tokens.transpose(1, 2).flatten(0, 1))
        tokens = tokens + self.channel_attn(slices).unflatten(0, (batch, patches)).transpose(1, 2)

        pairs = self.spatial_bias["mlp"](positions[:, None] - positions[None]).permute(2, 0, 1)
        bias = functional.pad(pairs.repeat_interleave(patches, 1).repeat_interleave(patches, 2), (1, 0, 1, 0))
        sequence = torch.cat([self.cls_token.expand(batch, 1, -1), tokens.flatten(1, 2)], 1)
        for block in self.blocks:
            sequence = block(sequence, bias)
        return self.norm(sequence)[:, 1:]


class Hear(nn.Module):
    """From samples [batch, channel, sample] and positions [channel, 3], in head radii from its centre, to tokens."""

    def __init__(self, layers: int = 6, heads: int = 4) -> None:
        super().__init__()
        self.patch_embed = nn.ModuleDict({"stages": nn.ModuleList([PatchStage(1, 15, 8), PatchStage(8, 3, 1), PatchStage(8, 3, 1)])})
        self.band_embed = BandPower(PATCH)
        self.transformer = Transformer(PATCH, layers, heads)

    def forward(self, samples: Tensor, positions: Tensor) -> Tensor:
        patches = samples.unflatten(2, (-1, PATCH))
        first, second, third = self.patch_embed["stages"]
        convolved = third(functional.gelu(second(functional.gelu(first(patches.flatten(1, 2)[:, None])))))

        # The last GELU comes after the reordering: PyTorch 1.13 gets its float32 gradient wrong on a permuted tensor.
        convolved = functional.gelu(convolved.permute(0, 2, 3, 1).reshape(patches.shape))
        return self.transformer(convolved + self.band_embed(patches), positions)
