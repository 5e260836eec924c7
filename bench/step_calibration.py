"""How long each network takes over one 16-trial `step` calibration, with all 60 epochs."""

import tempfile
import time
from pathlib import Path

from program import ambula

RECIPE = Path(__file__).resolve().parent.parent / "recipes/step.toml"

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        ambula("simulate", "-o", folder / "a.vhdr", "--protocol", "step-calibration")
        for decoder in ("eegnet", "tgcn", "phinet"):
            text = RECIPE.read_text().replace("patience = 15", "patience = 0")
            (folder / "recipe.toml").write_text(text.replace("eegnet", decoder))
            began_s = time.monotonic()
            result = ambula(
                "train",
                folder / "a.vhdr",
                "--recipe",
                folder / "recipe.toml",
                "-o",
                folder / "model",
            ).result
            print(
                f"{decoder}: {result['n_windows']} windows, {result['epochs']} epochs "
                f"in {result['fit_seconds']:.1f} s"
            )
            print(
                f"  with five folds of validation before it: {time.monotonic() - began_s:.0f} s",
                flush=True,
            )
