"""The networks in Ambula and in PyTorch: whether they agree, and how fast they train and decide."""

import os
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import torch
from safetensors.torch import load_file
from torch import Tensor, nn

from torch_networks import SelfSupervised, eegnet, phinet, tgcn

PROGRAM = Path(__file__).resolve().parent.parent / "build/release/bin/network_bench"
BATCH = 32
LABELS = torch.arange(BATCH) % 2

Arrays = dict[str, Tensor]


def run_ambula(name: str, preset: str, n_samples: int, rate_hz: int) -> Arrays:
    with tempfile.NamedTemporaryFile() as file:
        subprocess.run([PROGRAM, name, preset, str(n_samples), str(rate_hz), file.name], check=True)
        own = {key: array.float() for key, array in load_file(file.name).items()}
    print(f"{name}, {own['input'].shape[1]} x {n_samples}")
    return own


def layers_with_weights(network: nn.Module, own: Arrays) -> dict[str, nn.Module]:
    return {name: layer for name, layer in network.named_children() if f"{name}.weights" in own}


def take_weights(network: nn.Module, own: Arrays) -> None:
    for name, layer in layers_with_weights(network, own).items():
        nn.utils.vector_to_parameters(own[f"{name}.weights"], layer.parameters())


def print_difference(network: nn.Module, output: Tensor, own: Arrays) -> None:
    """Over the output and each layer's gradient, as a share of that array's largest value."""
    pairs = [(output.detach(), own["output"])]
    for name, layer in layers_with_weights(network, own).items():
        gradient = torch.cat([p.grad.flatten() for p in layer.parameters()])
        pairs.append((gradient, own[f"gradient.{name}.weights"]))
    difference = max(float((peer - ours).abs().max() / peer.abs().max()) for peer, ours in pairs)
    print(f"  outputs and gradients differ by at most {difference:.1e}")


def compare_classifier(network: nn.Module, own: Arrays) -> None:
    take_weights(network, own)
    logits = network(own["input"])
    nn.functional.cross_entropy(logits, LABELS).backward()
    print_difference(network, logits, own)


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


def print_times(what: str, own_s: Tensor, peer_s: float) -> None:
    print(
        f"  {what:24} {own_s * 1e3:7.3f} ms, PyTorch {peer_s * 1e3:7.3f} ms: "
        f"{peer_s / own_s:.1f} times"
    )


def time_classifier(name: str, network: nn.Module, own: Arrays) -> None:
    batch = own["input"]
    batch_s = step_s(network, lambda: nn.functional.cross_entropy(network(batch), LABELS))
    print_times(f"training{name}", own["times_s"][0], batch_s)
    network.eval()
    with torch.inference_mode():
        print_times(f"decision{name}", own["times_s"][1], median_s(lambda: network(batch[:1]), 101))


def bench_eegnet(preset: str, n_samples: int, rate_hz: int) -> None:
    own = run_ambula("eegnet", preset, n_samples, rate_hz)
    n_channels = own["input"].shape[1]
    sizes = (n_channels, n_samples, rate_hz // 2)
    compare_classifier(eegnet(*sizes, 0, published=True), own)
    # Forwards and both gradients; the first layer needs no gradient of its input.
    work = 16 * n_samples * (2 * n_channels + 3 * (rate_hz // 2) + 3 * (16 + 16) / 4) * BATCH
    rate, peak = work / own["times_s"][0] / 1e9, own["peak_rate"][0] / 1e9
    print(f"  {rate:.0f} G multiply-adds a second, {rate / peak:.0%} of {peak:.0f}")
    time_classifier("", eegnet(*sizes, 0.5, published=True), own)
    time_classifier(", reordered", eegnet(*sizes, 0.5, published=False), own)


def bench_tgcn(preset: str, n_samples: int, rate_hz: int) -> None:
    own = run_ambula("tgcn", preset, n_samples, rate_hz)
    compare_classifier(tgcn(own["links"], n_samples, rate_hz, 0), own)
    time_classifier("", tgcn(own["links"], n_samples, rate_hz, 0.5), own)


def bench_phinet(preset: str, n_samples: int, rate_hz: int) -> None:
    own = run_ambula("phinet", preset, n_samples, rate_hz)
    clean = own["input"]
    views = own["views"].reshape(-1, *clean.shape[1:])  # So PyTorch's time is without augmenting.
    learner = SelfSupervised(clean.shape[1], rate_hz)
    take_weights(learner.network, own)

    def loss(slow_share: float = 0.01) -> Tensor:
        learner.follow(slow_share)
        return learner.loss(clean, views)

    first = loss(slow_share=1)
    first.backward()
    print_difference(learner.network, first, own)
    print_times("self-supervised training", own["times_s"][2], step_s(learner.network, loss))
    time_classifier("", phinet(clean.shape[1], rate_hz), own)


if __name__ == "__main__":
    torch.set_num_threads(len(os.sched_getaffinity(0)))
    print(f"PyTorch {torch.__version__}, {torch.get_num_threads()} threads, batch of {BATCH}")
    for bench in (bench_eegnet, bench_tgcn, bench_phinet):
        bench("central32", 512, 512)
        bench("sensorimotor27", 400, 200)
