"""EEGNet in Ambula and in PyTorch: whether they agree, and how fast they train and decide."""

import os
import statistics
import subprocess
import tempfile
import time
from collections import OrderedDict
from collections.abc import Callable
from pathlib import Path

import torch
from safetensors.torch import load_file
from torch import nn

PROGRAM = Path(__file__).resolve().parent.parent / "build/release/bin/eegnet_bench"
BATCH = 32
LABELS = torch.arange(BATCH) % 2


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
    return nn.Sequential(front | rest)


def largest_difference(network: nn.Module, own: dict[str, torch.Tensor]) -> float:
    """Over the logits and each layer's gradient, as a share of that array's largest value."""
    names = [
        name.removesuffix(".weights") for name in own if name.count(".") == 1 and "weights" in name
    ]
    for name in names:
        nn.utils.vector_to_parameters(
            own[f"{name}.weights"].float(), getattr(network, name).parameters()
        )
    logits = network(own["input"].float())
    nn.functional.cross_entropy(logits, LABELS).backward()
    pairs = [(logits.detach(), own["logits"])]
    for name in names:
        gradient = torch.cat([p.grad.flatten() for p in getattr(network, name).parameters()])
        pairs.append((gradient, own[f"gradient.{name}.weights"]))
    return max(float((peer - ours).abs().max() / peer.abs().max()) for peer, ours in pairs)


def median_s(work: Callable[[], object], n_runs: int) -> float:
    times_s = []
    for _ in range(n_runs + 2):
        began_s = time.perf_counter()
        work()
        times_s.append(time.perf_counter() - began_s)
    return statistics.median(times_s[2:])


def peer_times_s(network: nn.Module, batch: torch.Tensor) -> tuple[float, float]:
    optimiser = torch.optim.Adam(network.parameters())

    def step() -> None:
        optimiser.zero_grad()
        nn.functional.cross_entropy(network(batch), LABELS).backward()
        optimiser.step()

    batch_s = median_s(step, 9)
    network.eval()
    with torch.inference_mode():
        return batch_s, median_s(lambda: network(batch[:1]), 101)


def main(scratch: Path) -> None:
    torch.set_num_threads(len(os.sched_getaffinity(0)))
    print(f"PyTorch {torch.__version__}, {torch.get_num_threads()} threads, batch of {BATCH}")
    for n_channels, n_samples, rate_hz in ((32, 512, 512), (27, 400, 200)):
        subprocess.run([PROGRAM, *map(str, (n_channels, n_samples, rate_hz)), scratch], check=True)
        own = load_file(scratch)
        sizes = (n_channels, n_samples, rate_hz // 2)
        batch_s, decision_s = own["times_s"].tolist()
        # Forwards and both gradients; the first layer needs no gradient of its input.
        work = 16 * n_samples * (2 * n_channels + 3 * (rate_hz // 2) + 3 * (16 + 16) / 4) * BATCH
        difference = largest_difference(eegnet(*sizes, 0, published=True), own)
        print(
            f"{n_channels} x {n_samples}: outputs and gradients differ by at most {difference:.1e}"
        )
        print(f"  Ambula     {batch_s * 1e3:6.2f} ms a batch, {decision_s * 1e3:.3f} ms a decision")
        rate, peak = work / batch_s / 1e9, float(own["peak_rate"][0]) / 1e9
        print(f"             {rate:.0f} G multiply-adds a second, {rate / peak:.0%} of {peak:.0f}")
        for name, published in (("published", True), ("reordered", False)):
            batch, decision = peer_times_s(eegnet(*sizes, 0.5, published), own["input"].float())
            ratios = f"{batch / batch_s:.1f} and {decision / decision_s:.1f} times as long"
            print(f"  {name:10} {batch * 1e3:6.2f} ms, {decision * 1e3:.3f} ms: {ratios}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder) / "eegnet.safetensors")
