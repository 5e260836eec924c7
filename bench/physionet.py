"""Accuracy on PhysioNet's motor imagery runs, as Markdown. Arguments name the decoders."""

import sys
from statistics import mean

from physionet_data import PEER_SCORES, compare, files
from program import ambula, print_head, print_row

DECODERS = ["auto", "auto --no-adapt", "tangent", "mdm", "fbcsp", "psd", "eegnet", "tgcn", "phinet"]
PEERS = ("pyriemann-ts-lr", "mne-fbcsp-lda")


def accuracy(person: str, task: str, decoder: str) -> float:
    flags = ["--recipe", f"physionet-{task}", "--decoder", *decoder.split()]
    return float(ambula("evaluate", *files(person, task), *flags).result["balanced_accuracy"])


def main() -> None:
    decoders = sys.argv[1:] or DECODERS
    for task, people in PEER_SCORES.items():
        print_head(task, *decoders, *PEERS)
        rows = []
        for person, peers in people.items():
            rows.append([accuracy(person, task, d) for d in decoders] + [peers[p] for p in PEERS])
            print_row(person, *rows[-1])
        columns = list(zip(*rows, strict=True))
        print_row("**mean**", *map(mean, columns))
        for decoder, column in zip(decoders, columns, strict=False):
            if decoder.startswith("auto"):
                print(f"{decoder} less pyRiemann: {compare(column, columns[len(decoders)])}")


if __name__ == "__main__":
    main()
