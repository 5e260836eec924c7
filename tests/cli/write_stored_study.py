"""Has a release write a small study through its console, for stored/RELEASE-records.

    python write_stored_study.py PATH/TO/ambula stored/0.2-records

The folder gets the study, and what that release's export and routes said of it.
"""

import json
import os
import re
import sys
import tempfile
from pathlib import Path

import numpy as np
from conftest import Program
from console_client import Client, serving

CHANNELS = ["C3", "Cz", "C4"]
RECIPE = f"""version = 1
description = "A lab's own study, on three electrodes"
day = ["calibration", "train", "free"]

[signal]
channels = {json.dumps(CHANNELS)}

[control]
rate_hz = 4
"""
PROTOCOL = """version = 1
description = "Two attempts to walk"

[trials.attempt]
count = 2

[[phases]]
name = "rest"
duration_s = 4
class = "rest"
feedback = "control"

[[phases]]
name = "walk"
duration_s = 6
class = "move"
feedback = "control"
"""


def simulate(ambula: Program, header: Path, *flags: str | int) -> list[Path]:
    """Writes the simulated person with CHANNELS alone, and returns the recording's files."""
    ambula("simulate", "-o", header, "--sampling-rate", 100, "--skill", 1, *flags)
    names = [channel["name"] for channel in ambula.json("info", header)["channels"]]
    frames = np.fromfile(header.with_suffix(".eeg"), "<f4").reshape(-1, len(names))
    frames[:, [names.index(name) for name in CHANNELS]].tofile(header.with_suffix(".eeg"))
    common = header.read_text().partition("Ch1=")[0]
    header.write_text(
        re.sub(r"(?<=NumberOfChannels=)\d+", str(len(CHANNELS)), common)
        + "".join(f"Ch{number}={name},,1,µV\n" for number, name in enumerate(CHANNELS, 1))
    )
    return [header.with_suffix(ending) for ending in (".vhdr", ".vmrk", ".eeg")]


def hold_sessions(ambula: Program, console: Client, scratch: Path) -> None:
    def set_up(subject: str, session: str) -> None:
        rig = {"recipe": "code/recipes/lab.toml", "source": "file:sourcedata/walking.vhdr"}
        console("setup", {"subject": subject, "session": session, **rig})

    def attempt(**order: object) -> str:
        summary = console.run("code/attempts.toml", model=model, **order)
        assert summary["complete"], summary
        return Path(summary["recording"]).name.removesuffix("_eeg.vhdr")

    def rate(questionnaire: str, moment: str, *ratings: int | None, **more: int) -> None:
        answers = {"questionnaire": questionnaire, "moment": moment, "ratings": ratings}
        console("questionnaire", answers | more)

    set_up("P01", "20260105")
    console("plan", {"plan": [{"sessions": 3, "protocols": ["calibration", "control-test"]}]})
    console("settings", {"speaks": True, "countdown_s": 3})
    console("participant", {"subject": "P01", "group": "early", "language": "de"})
    folder = console.upload(*simulate(ambula, scratch / "calibration.vhdr", "--trials", 6))
    console("import", {"folder": folder, "name": "calibration.vhdr"})
    model = console.train([console("history")["runs"][0]["path"]])["path"]
    attempt(thresholds={"start": 0.625, "stop": 0.375}, keep_thresholds=True)
    console("note", {"text": "Tired after lunch; „Füße“ felt heavy."})
    rate("Borg", "after the run", 17)
    rate("Borg", "after the run", 11, corrects=console("history")["questionnaires"][0]["entry"])
    rate("NASA-TLX", "end of the day", 10, 20, 30, 40, 50, 65)

    set_up("P01", "20260112")
    console("participant", {"subject": "P01", "session": "20260112", "group": "late"})
    console("exclude", {"run": attempt(), "reason": "The cap slipped."})
    kept = attempt(model_thresholds=True)
    console("exclude", {"run": kept, "reason": "A slip of the hand."})
    console("include", {"run": kept})
    console("note", {"text": "Crossed over.\nA second line."})

    set_up("P20", "20260106")
    attempt(allow_other_participant=True)
    rate("QUEST 2.0", "end of the day", 4, 5, 3, None, 4, 4, 5, 2, 3, 3, None, 5)
    console("note", {"text": "Walked with the model of P01."})
    console("refile", {"to_subject": "P02"})
    console("participant", {"subject": "P02", "group": "late"})


def read_study(console: Client) -> dict[str, object]:
    """Returns what the routes say of the study. Setting a person up again changes no record."""
    records = console("records")
    said = {"records": records, "study": console("study", {})}
    for subject in (participant["code"] for participant in records["participants"]):
        console("setup", {**records["setup"], "subject": subject})
        history = console("history")
        said[f"history-{subject}"] = history
        said[f"thresholds-{subject}"] = [
            console("thresholds", {"model": model["path"]}) for model in history["models"]
        ]
    return said


def main() -> None:
    ambula = Program()
    ambula.path = Path(sys.argv[1]).resolve()
    Path(sys.argv[2]).mkdir()
    # The study is named by a relative path, so that its logs hold nothing of this computer.
    os.chdir(sys.argv[2])
    for folder in ("study/code/recipes", "study/sourcedata", "export", "routes"):
        Path(folder).mkdir(parents=True)
    Path("study/code/recipes/lab.toml").write_text(RECIPE)
    Path("study/code/attempts.toml").write_text(PROTOCOL)
    simulate(ambula, Path("study/sourcedata/walking.vhdr"), "--protocol", "free", "--trials", 1)
    with tempfile.TemporaryDirectory() as scratch, serving(ambula, "study") as console:
        hold_sessions(ambula, console, Path(scratch))
        for name, answer in read_study(console).items():
            Path(f"routes/{name}.json").write_text(json.dumps(answer, ensure_ascii=False) + "\n")
        for name, text in console("export", {})["files"].items():
            Path("export", name).write_text(text)


if __name__ == "__main__":
    main()
