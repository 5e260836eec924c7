"""EEGNet's accuracy on the PhysioNet hands task, in Ambula and in PyTorch with the same settings.

The peer shares no code with Ambula: MNE reads, SciPy filters, and the layers are in the published
order. Reads AMBULA_TEST_DATA.
"""

import copy
from pathlib import Path

import mne
import numpy as np
import torch
from scipy.signal import butter, sosfilt
from torch import Tensor, nn

from physionet_data import PEER_SCORES, files
from program import ambula, print_row
from torch_networks import eegnet

CHANNELS = (
    "F3 Fz F4 FC5 FC3 FC1 FCz FC2 FC4 FC6 C5 C3 C1 Cz C2 C4 C6 CP5 CP3 CP1 CPz CP2 CP4 CP6 P3 Pz P4"
)
RATE_HZ = 160


def read_trials(path: Path) -> tuple[Tensor, Tensor]:
    """Windows as [trial, window, channel, sample], and each trial's class."""
    raw = mne.io.read_raw_edf(path, verbose="error").rename_channels(lambda n: n.strip(".").upper())
    band = butter(4, (8, 30), "bandpass", fs=RATE_HZ, output="sos")
    signal = sosfilt(band, raw.get_data(CHANNELS.upper().split()) * 1e6)
    ends = np.round((raw.annotations.onset[:, None] + [2.5, 3, 3.5, 4]) * RATE_HZ).astype(int)
    windows = np.array([[signal[:, end - 2 * RATE_HZ : end] for end in trial] for trial in ends])
    labels = [int(label != "T0") for label in raw.annotations.description]
    return torch.tensor(windows).float(), torch.tensor(labels)


def flatten(windows: Tensor, labels: Tensor) -> tuple[Tensor, Tensor]:
    return windows.flatten(0, 1), labels.repeat_interleave(windows.shape[1])


def loss_of(network: nn.Module, x: Tensor, y: Tensor, weights: Tensor) -> Tensor:
    return (nn.functional.cross_entropy(network(x), y, reduction="none") * weights[y]).mean()


def fit(windows: Tensor, labels: Tensor) -> nn.Module:
    is_held_out = torch.zeros(len(labels), dtype=torch.bool)
    for label in (0, 1):
        members = torch.where(labels == label)[0]
        is_held_out[members[torch.randperm(len(members))[: len(members) // 5]]] = True
    x, y = flatten(windows[~is_held_out], labels[~is_held_out])
    held_x, held_y = flatten(windows[is_held_out], labels[is_held_out])
    network = eegnet(x.shape[1], x.shape[2], RATE_HZ // 2, 0.5, published=True)
    for layer in network.modules():
        if isinstance(layer, nn.Conv2d | nn.Linear):
            nn.init.xavier_uniform_(layer.weight)
    optimiser = torch.optim.Adam(network.parameters(), 1e-3)
    best, best_loss, best_epoch = network, np.inf, 0
    for epoch in range(60):
        network.train()
        for batch in torch.randperm(len(y)).tensor_split(-(-len(y) // 32)):
            optimiser.zero_grad()
            loss_of(network, x[batch], y[batch], len(y) / 2 / y.bincount()).backward()
            optimiser.step()
            for name, limit in (("spatial", 1), ("head", 0.25)):
                network.get_parameter(f"{name}.weight").data.renorm_(2, 0, limit)
        network.eval()
        with torch.no_grad():
            loss = float(loss_of(network, held_x, held_y, len(held_y) / 2 / held_y.bincount()))
        if loss < best_loss:
            best, best_loss, best_epoch = copy.deepcopy(network), loss, epoch
        if epoch - best_epoch >= 15:
            break
    return best


def peer_accuracy(paths: list[Path]) -> float:
    runs = [read_trials(path) for path in paths]
    recalls = []
    for tested in runs:
        windows, labels = (torch.cat([run[i] for run in runs if run is not tested]) for i in (0, 1))
        deviation, mean = (part[:, None] for part in torch.std_mean(windows, (0, 1, 3)))
        network = fit((windows - mean) / deviation, labels)
        x, y = flatten(*tested)
        with torch.no_grad():
            predicted = network((x - mean) / deviation).argmax(1)
        recalls += [float((predicted[y == label] == label).float().mean()) for label in (0, 1)]
    return float(np.mean(recalls))


if __name__ == "__main__":
    torch.manual_seed(0)
    rows = []
    print_row("Person", "Ambula", "PyTorch")
    for person in PEER_SCORES["hands"]:
        paths = files(person, "hands")
        own = ambula("evaluate", *paths, "--recipe", "physionet-hands", "--decoder", "eegnet")
        rows.append((own.result["balanced_accuracy"], peer_accuracy(paths)))
        print_row(person, *rows[-1])
    print_row("**mean**", *np.mean(rows, axis=0))
