"""How long each network takes over one 16-trial `step` calibration, with all 60 epochs."""

import statistics
import tempfile
import time
from pathlib import Path

from program import ambula, print_head, print_row

RECIPE = Path(__file__).resolve().parent.parent / "recipes/step.toml"
N_ROUNDS = 3

if __name__ == "__main__":
    print_head("Network", "Windows", "Epochs", "All of train, s")
    with tempfile.TemporaryDirectory() as scratch:
        recording, recipe, model = (Path(scratch, name) for name in ("a.vhdr", "a.toml", "model"))
        ambula("simulate", "-o", recording, "--protocol", "step-calibration")
        for decoder in ("eegnet", "tgcn", "phinet"):
            text = RECIPE.read_text().replace("patience = 15", "patience = 0")
            recipe.write_text(text.replace("eegnet", decoder))
            times_s = []
            for _ in range(N_ROUNDS):
                began_s = time.monotonic()
                result = ambula("train", recording, "--recipe", recipe, "-o", model).result
                times_s.append(time.monotonic() - began_s)
            print_row(decoder, result["n_windows"], result["epochs"], statistics.median(times_s))
