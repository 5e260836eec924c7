"""Ambula's networks in PyTorch, with the same names for their layers."""

import copy
from collections import OrderedDict
from collections.abc import Callable

import torch
from torch import Tensor, nn


class Apply(nn.Module):  # type: ignore[misc]  # PyTorch is not there to check against.
    def __init__(self, function: Callable[[Tensor], Tensor]) -> None:
        super().__init__()
        self.function = function

    def forward(self, x: Tensor) -> Tensor:
        return self.function(x)


def same_padding(n_taps: int) -> nn.Module:
    return nn.ZeroPad2d(((n_taps - 1) // 2, n_taps // 2, 0, 0))


def eegnet(
    n_channels: int, n_samples: int, n_taps: int, dropout: float, published: bool
) -> nn.Module:
    if published:
        front = OrderedDict(
            pad1=same_padding(n_taps),
            temporal=nn.Conv2d(1, 8, (1, n_taps), bias=False),
            norm0=nn.BatchNorm2d(8),
            spatial=nn.Conv2d(8, 16, (n_channels, 1), groups=8, bias=False),
        )
    else:  # With a kernel for each map, which costs the same as sharing one between two.
        front = OrderedDict(
            spatial=nn.Conv2d(1, 16, (n_channels, 1), bias=False),
            pad1=same_padding(n_taps),
            temporal=nn.Conv2d(16, 16, (1, n_taps), groups=16, bias=False),
        )
    rest = OrderedDict(
        norm1=nn.BatchNorm2d(16),
        block1=nn.Sequential(nn.ELU(), nn.AvgPool2d((1, 4)), nn.Dropout(dropout), same_padding(16)),
        separable=nn.Conv2d(16, 16, (1, 16), groups=16, bias=False),
        pointwise=nn.Conv2d(16, 16, 1, bias=False),
        norm2=nn.BatchNorm2d(16),
        block2=nn.Sequential(nn.ELU(), nn.AvgPool2d((1, 8)), nn.Dropout(dropout), nn.Flatten()),
        head=nn.Linear(16 * (n_samples // 32), 2),
    )
    return nn.Sequential(OrderedDict(image=Apply(lambda x: x[:, None])) | front | rest)


def tgcn(links: Tensor, n_samples: int, rate_hz: int, dropout: float) -> nn.Module:
    """Works on [batch, feature, time, node]."""
    length = rate_hz // 4
    angles = 2 * torch.pi * torch.arange(length)[:, None] * torch.arange(1, 11) / length
    taper = torch.hann_window(length)[:, None]
    waves = torch.cat([angles.cos(), angles.sin()], 1) * taper / taper.norm()
    gather = (links / links.sum(1, keepdim=True)).T

    def spectrogram(x: Tensor) -> Tensor:
        frames = x[..., (n_samples - length) % (length // 2) :].unfold(2, length, length // 2)
        parts = (frames @ waves).square()
        return (parts[..., :10] + parts[..., 10:] + 0.01).log().permute(0, 3, 2, 1).contiguous()

    layers = OrderedDict[str, nn.Module](spectrogram=Apply(spectrogram), norm=nn.BatchNorm2d(10))
    for name, n_features in (("block1", 10), ("block2", 16)):
        block = {
            "temporal": nn.Conv2d(n_features, 16, (3, 1), padding=(1, 0), bias=False),
            "neighbours": Apply(lambda a: torch.cat([a, a @ gather], 1)),
            "norm1": nn.BatchNorm2d(32),
            "relu1": nn.ReLU(),
            "combine": nn.Conv2d(32, 16, 1, bias=False),
            "norm2": nn.BatchNorm2d(16),
            "relu2": nn.ReLU(),
            "pool": nn.MaxPool2d((2, 1), ceil_mode=True),
        }
        layers |= {f"{name}_{part}": layer for part, layer in block.items()}
    layers["mean"] = nn.Sequential(Apply(lambda x: x.mean(2)), nn.Flatten(), nn.Dropout(dropout))
    layers["head"] = nn.Linear(16 * len(links), 2)
    return nn.Sequential(layers)


def phinet_backbone(n_channels: int, rate_hz: int) -> OrderedDict[str, nn.Module]:
    n_taps = rate_hz // 8
    return OrderedDict(
        spatial=nn.Conv1d(n_channels, 16, 1, bias=False),
        pad=same_padding(n_taps),
        temporal=nn.Conv1d(16, 16, n_taps, groups=16, bias=False),
        power=Apply(lambda x: (x.square().mean(2) + 1e-6).log()),
        norm=nn.BatchNorm1d(16),
    )


def phinet(n_channels: int, rate_hz: int) -> nn.Module:
    head = OrderedDict(dropout=nn.Dropout(0.25), head=nn.Linear(16, 2))
    return nn.Sequential(phinet_backbone(n_channels, rate_hz) | head)


def perceptron(name: str, n_in: int, n_hidden: int) -> OrderedDict[str, nn.Module]:
    layers = (
        nn.Linear(n_in, n_hidden),
        nn.BatchNorm1d(n_hidden),
        nn.ReLU(),
        nn.Linear(n_hidden, 32),
    )
    return OrderedDict(
        zip((f"{name}_{part}" for part in ("hidden", "norm", "relu", "out")), layers, strict=True)
    )


class SelfSupervised:
    def __init__(self, n_channels: int, rate_hz: int) -> None:
        f = phinet_backbone(n_channels, rate_hz) | perceptron("projector", 16, 32)
        f["embedding_norm"] = nn.BatchNorm1d(32)
        h, g = perceptron("h", 32, 16), perceptron("g", 32, 16)
        self.network = nn.Sequential(f | h | g)
        self.f, self.h, self.g = nn.Sequential(f), nn.Sequential(h), nn.Sequential(g)
        self.slow = copy.deepcopy(self.f).requires_grad_(False)

    def follow(self, share: float) -> None:
        for slow, fast in zip(self.slow.parameters(), self.f.parameters(), strict=True):
            slow.lerp_(fast.detach(), share)

    def loss(self, clean: Tensor, views: Tensor) -> Tensor:
        """Views 2 i and 2 i + 1 are of clean[i]."""
        z = self.f(views)
        p = self.h(z)
        other = z.detach()[torch.arange(len(z)) ^ 1]
        target = self.slow(clean).repeat_interleave(2, 0)
        return (
            1
            - nn.functional.cosine_similarity(p, other).mean()
            + nn.functional.mse_loss(self.g(p), target)
        )
