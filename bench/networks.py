"""The networks in Ambula and in PyTorch: whether they agree, and how fast they train and decide."""

import math
import os
import statistics
import subprocess
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable
from itertools import product
from pathlib import Path

import torch
from safetensors.torch import load_file
from torch import Tensor, nn

from torch_networks import SelfSupervised, eegnet, phinet, tgcn

PROGRAM = Path(__file__).resolve().parent.parent / "build/release/bin/network_bench"
BATCH = 32
N_ROUNDS = 5
LABELS = torch.arange(BATCH) % 2

Arrays = dict[str, Tensor]
# Each figure has one entry from each round. A key is the network with its size, and the measure.
figures: dict[tuple[str, str], list[tuple[float, ...]]] = defaultdict(list)


def run_ambula(name: str, preset: str, n_samples: int, rate_hz: int) -> Arrays:
    with tempfile.NamedTemporaryFile() as file:
        subprocess.run([PROGRAM, name, preset, str(n_samples), str(rate_hz), file.name], check=True)
        own = {key: array.float() for key, array in load_file(file.name).items()}
    return own


def keep(title: str, measure: str, *values: float | Tensor) -> None:
    figures[title, measure].append(tuple(map(float, values)))


def layers_with_weights(network: nn.Module, own: Arrays) -> dict[str, nn.Module]:
    return {name: layer for name, layer in network.named_children() if f"{name}.weights" in own}


def take_weights(network: nn.Module, own: Arrays) -> None:
    for name, layer in layers_with_weights(network, own).items():
        nn.utils.vector_to_parameters(own[f"{name}.weights"], layer.parameters())


def difference(network: nn.Module, output: Tensor, own: Arrays) -> float:
    """Over the output and each layer's gradient, as a share of that array's largest value."""
    pairs = [(output.detach(), own["output"])]
    for name, layer in layers_with_weights(network, own).items():
        gradient = torch.cat([p.grad.flatten() for p in layer.parameters()])
        pairs.append((gradient, own[f"gradient.{name}.weights"]))
    return max(float((peer - ours).abs().max() / peer.abs().max()) for peer, ours in pairs)


def classifier_difference(network: nn.Module, own: Arrays) -> float:
    take_weights(network, own)
    logits = network(own["input"])
    nn.functional.cross_entropy(logits, LABELS).backward()
    return difference(network, logits, own)


def median_s(work: Callable[[], object], n_runs: int) -> float:
    times_s = []
    for _ in range(n_runs + 2):
        began_s = time.perf_counter()
        work()
        times_s.append(time.perf_counter() - began_s)
    return statistics.median(times_s[2:])


def step_s(network: nn.Module, loss: Callable[[], Tensor]) -> float:
    optimiser = torch.optim.Adam(network.parameters())

    def step() -> None:
        optimiser.zero_grad()
        loss().backward()
        optimiser.step()

    return median_s(step, 15)


def keep_times(title: str, what: str, own_s: Tensor, peer_s: float) -> None:
    keep(title, f"{what}: ms, PyTorch's ms, ratio", own_s * 1e3, peer_s * 1e3, peer_s / own_s)


def keep_share(title: str, what: str, work: float, own: Arrays, which_time: int) -> None:
    """`work` counts one example's multiply-adds."""
    share = work * BATCH / own["times_s"][which_time] / own["peak_rate"][0]
    keep(title, f"{what}: share of the peak that is executed", share)


def time_classifier(title: str, network: nn.Module, own: Arrays) -> None:
    batch = own["input"]
    batch_s = step_s(network, lambda: nn.functional.cross_entropy(network(batch), LABELS))
    keep_times(title, "training", own["times_s"][0], batch_s)
    network.eval()
    with torch.inference_mode():
        keep_times(title, "decision", own["times_s"][1], median_s(lambda: network(batch[:1]), 101))


def executed_work(n_channels: int, n_samples: int, n_taps: int) -> float:
    """Counts one example's multiply-adds, with the long filter as Ambula computes it.

    That takes five transforms and three products of eight complex signals. By convention a
    transform of size n is 5 n log2(n) operations, and a multiply-add is two.
    """
    least = n_samples + n_taps // 2
    size = min(factor << math.ceil(math.log2(least / factor)) for factor in (1, 3, 5))
    by_fft = 8 * size * (5 * 5 * math.log2(size) + 3 * 6) / 2
    return 16 * n_samples * (2 * n_channels + 3 * (16 + 16) / 4) + by_fft


def bench_eegnet(title: str, own: Arrays, rate_hz: int) -> None:
    _, n_channels, n_samples = own["input"].shape
    sizes = (n_channels, n_samples, rate_hz // 2)
    keep(title, "difference", classifier_difference(eegnet(*sizes, 0, published=True), own))
    # This counts the direct convolution, forwards and for both gradients, although the FFT does
    # that in fewer operations. The first layer needs no gradient of its input.
    work = 16 * n_samples * (2 * n_channels + 3 * (rate_hz // 2) + 3 * (16 + 16) / 4) * BATCH
    rate, peak = work / own["times_s"][0] / 1e9, own["peak_rate"][0] / 1e9
    keep(title, "G multiply-adds a second, the peak, their ratio", rate, peak, rate / peak)
    keep_share(title, "training", executed_work(n_channels, n_samples, rate_hz // 2), own, 0)
    time_classifier(title, eegnet(*sizes, 0.5, published=True), own)
    time_classifier(f"{title}, reordered", eegnet(*sizes, 0.5, published=False), own)


def tgcn_work(n_nodes: int, n_samples: int, rate_hz: int) -> float:
    """Counts the folded spectrogram, and each mix forwards and for its gradients."""
    frame = rate_hz // 4
    n_frames = (n_samples - frame) // (frame // 2) + 1
    first_block = 10 * frame + 16 * (2 * 30 + 3 * 32)
    second_block = 16 * 3 * (48 + 32)
    return n_nodes * (n_frames * first_block + math.ceil(n_frames / 2) * second_block)


def bench_tgcn(title: str, own: Arrays, rate_hz: int) -> None:
    sizes = (own["links"], own["input"].shape[2], rate_hz)
    keep(title, "difference", classifier_difference(tgcn(*sizes, 0), own))
    keep_share(title, "training", tgcn_work(len(own["links"]), *sizes[1:]), own, 0)
    time_classifier(title, tgcn(*sizes, 0.5), own)


def bench_phinet(title: str, own: Arrays, rate_hz: int) -> None:
    clean = own["input"]
    views = own["views"].reshape(-1, *clean.shape[1:])  # So PyTorch's time is without augmenting.
    learner = SelfSupervised(clean.shape[1], rate_hz)
    take_weights(learner.network, own)

    def loss(slow_share: float = 0.01) -> Tensor:
        learner.follow(slow_share)
        return learner.loss(clean, views)

    first = loss(slow_share=1)
    first.backward()
    keep(title, "difference", difference(learner.network, first, own))
    keep_times(title, "self-supervised", own["times_s"][2], step_s(learner.network, loss))
    spatial, temporal = (16 * clean.shape[2] * n for n in (clean.shape[1], rate_hz // 8))
    both_ways = 2 * spatial + 3 * temporal
    keep_share(title, "training", both_ways, own, 0)
    keep_share(title, "self-supervised", spatial + temporal + 2 * both_ways, own, 2)
    time_classifier(title, phinet(clean.shape[1], rate_hz), own)


BENCHES = {"eegnet": bench_eegnet, "tgcn": bench_tgcn, "phinet": bench_phinet}
SIZES = [("central32", 512, 512), ("sensorimotor27", 400, 200)]

if __name__ == "__main__":
    torch.set_num_threads(len(os.sched_getaffinity(0)))
    print(f"PyTorch {torch.__version__}, {torch.get_num_threads()} threads, batch of {BATCH}")
    for _, name, (preset, n_samples, rate_hz) in product(range(N_ROUNDS), BENCHES, SIZES):
        own = run_ambula(name, preset, n_samples, rate_hz)
        BENCHES[name](f"{name}, {own['input'].shape[1]} x {n_samples}", own, rate_hz)
    print(f"The median of {N_ROUNDS} rounds, and their range")
    for (title, measure), rounds in figures.items():
        columns = zip(*rounds, strict=True)
        cells = (f"{statistics.median(c):.3g} ({min(c):.3g} to {max(c):.3g})" for c in columns)
        print(f"{title}; {measure}: {', '.join(cells)}")
