"""The pages' types, in web/src/types.ts, are those of what a real server sends.

For a new route or field, let a step of the day bring it about. tsc does the comparing.
"""

import json
import re
import shutil
import subprocess
import sys
from collections import Counter, defaultdict
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from console_client import Client, serving
from rig import extra, own_network, started
from trial_test import new_study

WEB = Path(__file__).parents[2] / "web"
STORED = Path(__file__).with_name("stored")
WALKING = STORED / "0.2-records/study/sourcedata/walking.vhdr"
# No quick day brings these about, so they go unchecked.
EXCUSED = {
    ".display.countdown": "It takes arming in real time.",
    ".state.check.findings": "The guided test takes half a minute.",
    ".history.other_models[].test": "The participant's own models have the same type.",
    ".sources.sources": "It takes an LSL stream. The devices beside it have the same type.",
}
TWO_MODELS = """version = 1
day = ["path-calibration", "train", "path"]
signal.channels = ["C3", "Cz", "C4"]
window.length_s = 2

[classes]
rest = { labels = "class/rest", during = "trial standing" }
move = { labels = "class/move", during = "trial standing" }

[motion.classes]
rest = { labels = "class/rest", during = "trial walking" }
stop = { labels = "class/stop", during = "trial walking" }
"""


def outline(value):
    """Keeps only kinds, and single words, which may be literal types. tsc is then quick."""
    if isinstance(value, dict):
        return {key: outline(part) for key, part in value.items()}
    if isinstance(value, list):
        # Three numbers are enough to tell a list from a pair.
        counts = Counter(json.dumps(outline(part)) for part in value)
        return [
            json.loads(text)
            for text, count in counts.items()
            for _ in range(min(count, 3) if text == "0" else 1)
        ]
    if isinstance(value, str):
        return value if value.isalpha() and value.islower() else ""
    return value if value is None or isinstance(value, bool) else 0


def complaints(folder, declarations, sent, excused=()):
    """What tsc finds between the type Answers and `sent`, which has a list for each route."""
    lines = [
        f'import type {{ Fitting, Unsent }} from "{WEB}/contract/shapes";',
        declarations,
        f"const sent = {json.dumps(outline(sent))} as const;",
        f"type Excuse = {' | '.join(['never', *map(json.dumps, excused)])};",
        "type Sent = { [Route in keyof typeof sent]: (typeof sent)[Route][number] };",
        "declare const unsent: `never sent: ${Unsent<Answers, Sent, Excuse>}`;",
        "export const none: never = unsent;",
    ]
    for route, answers in outline(sent).items():
        check = f'const _: Fitting<Answers, "{route}">'
        lines += [f'{{ {check} = sent["{route}"][{index}]; }}' for index in range(len(answers))]
    (folder / "check.ts").write_text("\n".join(lines))
    flags = ["--strict", "--noEmit", "--lib", "es5", "--skipLibCheck", "--noErrorTruncation"]
    command = [WEB / "node_modules/.bin/tsc", *flags, "check.ts"]
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert result.returncode == 0 or result.stdout, result.stderr
    # tsc prints a whole answer before it narrows down to the field, so such lines are cut short.
    lines = result.stdout.splitlines()
    return [line if "never sent" in line else line[:200] for line in lines]


class Witness(Client):
    """Keeps each answer, by its route."""

    def __init__(self, client, sent):
        self.url = client.url
        self.sent = sent

    def __call__(self, route, body=None):
        answer = super().__call__(route, body)
        self.sent[route].append(answer)
        return answer

    def look(self):
        for route in ("state", "display", "history", "records"):
            self(route)
        self("study", {})

    def run(self, protocol, **order):
        summary = super().run(protocol, **order)
        self.look()
        return summary

    def train_as(self, **order):
        self("train", order)
        state = self.until("state", lambda state: not state["training"]["running"])
        assert state["training"]["errors"] == []
        return self("history")["models"][-1]["path"]


@contextmanager
def witnessing(ambula, study, sent):
    with serving(ambula, study) as client:
        yield Witness(client, sent)


def set_up(console):
    for route in ("state", "display", "signal", "records", "catalogue"):
        console(route)
    console("setup", {"subject": "P01", "session": "1", "skill": 1})
    console("similar", {"subject": "p1"})
    console("participant", {"subject": "P01", "group": "early", "language": "de"})
    console("plan", {"plan": [{"sessions": 2, "protocols": ["calibration"]}]})
    settings = {"speaks": True, "countdown_s": 3, "adapts": True, "enabling_switch": False}
    settings |= {"max_false_starts_per_min": "2", "options": {"calibration": {"trials": "8"}}}
    console("settings", settings)
    for protocol in ("calibration", "free"):
        console("protocol", {"protocol": protocol})
    console("brief", {"protocol": "calibration"})
    console.look()


def calibrate_and_walk(console):
    calibration = console.run("calibration", options={"trials": 8, "still": "no"})["recording"]
    walking = console.run("walking-calibration")["recording"]
    console.train_as(runs=[calibration, walking], decoders=["auto"])
    model = console.train_as(runs=[calibration], decoders=["auto"])
    console("thresholds", {"model": model})
    order = {"model": model, "options": {"trials": 2}}
    console.run("control-test", **order, thresholds={"speed": 2}, keep_thresholds=True)
    console("thresholds", {"model": model})
    console.run("start-stop-test", model=model)
    warm_start = console.run("warm-start")["recording"]
    console.train_as(runs=[warm_start], tune="warm", **{"from": model})
    return model


def stop_runs(console, model):
    """These are in real time, and are stopped before anything is due."""
    for order in ({"protocol": "path", "model": model}, {"protocol": "manual"}):
        console("run", order | {"enabling_switch": "console", "ignore_chance": True})
        console.look()
        console("stop", {})
        console.look()
        console("end", {})
        console.until("state", lambda state: state["run"]["ended"])


def keep_records(console, study):
    console("note", {"text": "Tired."})
    console("questionnaire", {"questionnaire": "QUEST 2.0", "ratings": [None] + [3] * 11})
    walk = {"questionnaire": "ten-metre", "ratings": [10, 14.5, None], "texts": {"aid": "A cane"}}
    console("questionnaire", walk)
    history = console("history")
    path = next(run["path"] for run in history["runs"] if run["protocol"] == "warm-start")
    console("exclude", {"run": history["results"][path]["name"], "reason": "Asleep."})
    # A crash leaves no summary, and another program's run has no log either.
    for ending in ("summary.json", "log.tsv"):
        extra(study / path, ending).unlink()
        console.look()


def import_files(console, tmp_path):
    (tmp_path / "broken.edf").write_text("no recording")
    recording = WALKING.parent.glob("walking.*")
    folder = console.upload(*recording, STORED / "0.1/tangent.model", tmp_path / "broken.edf")
    console("import/inspect", {"folder": folder})
    for name in ("walking.vhdr", "tangent.model"):
        console("import", {"folder": folder, "name": name})
    console.look()


def use_a_bad_cap(console, study, model):
    """One electrode is flat and one gives no numbers. The recording ends before the protocol."""
    for path in WALKING.parent.glob("walking.*"):
        shutil.copy(path, study)
    console("setup", {"subject": "P01", "session": "1", "source": "file:walking.vhdr"})
    assert not console.run("calibration")["complete"]
    frames = np.fromfile(WALKING.with_suffix(".eeg"), "<f4").reshape(-1, 3)
    (frames * np.float32([1, 0, np.nan])).tofile(study / "walking.eeg")
    console("check", {})
    console("check/model", {"model": model})
    # A check is always in real time, and has no signal to show before its first second.
    console.until("signal", lambda signal: signal is not None)
    console("without", {"channel": "Cz"})
    console.look()
    console("with", {"channel": "Cz"})


def train_two_models(console, study):
    (study / "two.toml").write_text(TWO_MODELS)
    console("setup", {"subject": "P01", "session": "2", "skill": 1, "recipe": "two.toml"})
    calibration = console.run("path-calibration", options={"pairs": 3})["recording"]
    return console.train_as(runs=[calibration], decoders=["tangent"])


def practise_on_cue(console):
    for session in ("1", "2"):
        console("setup", {"subject": "P03", "session": session, "skill": 1, "recipe": "therapy"})
        console.run("therapy", options={"blocks": 1})


def go_on_to_another(console):
    console("next", {})
    console("setup", {"subject": "P20"})
    console.look()
    console("refile", {"to_subject": "P02"})
    console("export", {})


def run_a_trial(console, study):
    new_study(study)
    console("visit")
    console("trial/enrol", {"subject": "P01", "strata": {"severity": "mild"}})
    console("trial/enrol", {"subject": "P02", "strata": {"severity": "mild"}})
    console("setup", {"subject": "P03", "session": "before"})
    console("questionnaire", {"questionnaire": "Borg", "ratings": [9]})
    console("setup", {"subject": "P01", "session": "day01"})
    console("visit")
    for route in ("trial/withdraw", "trial/unblind"):
        console(route, {"subject": "P02", "reason": "a fall"})
    console("trial", {})


def read_earlier_release(console):
    for participant in console("records")["participants"]:
        console("setup", {"subject": participant["code"]})
        console.look()
    console("report", {})
    console("report", {"scope": "study"})


def search_for_equipment(ambula, tmp_path):
    """A search goes out to the network and to /dev, so it gets empty ones, with one serial port."""
    ports = 'mount -t tmpfs none /dev && touch /dev/ttyACM0 && exec "$@"'
    ask = "import json, sys; from console_client import Client"
    ask += "; print(json.dumps(Client(sys.argv[1])('sources', {})))"
    with own_network(f"AMBULA_LIBLSL={tmp_path / 'none.so'}") as network:
        own_ports = ["unshare", "--mount", "sh", "-c", ports, "sh"]
        with serving(ambula, tmp_path / "empty", *network, *own_ports) as console:
            command = [*network, sys.executable, "-B", "-c", ask, console.url.geturl()]
            with started(*command, cwd=Path(__file__).parent) as asking:
                answer, errors = asking.communicate()
    assert answer, errors
    return json.loads(answer)


def test_the_pages_types_are_what_the_server_sends(ambula, tmp_path):
    sent = defaultdict(list)
    study = tmp_path / "study"
    with witnessing(ambula, study, sent) as console:
        set_up(console)
        use_a_bad_cap(console, study, calibrate_and_walk(console))
        import_files(console, tmp_path)
        stop_runs(console, train_two_models(console, study))
        keep_records(console, study)
        practise_on_cue(console)
        go_on_to_another(console)
    with witnessing(ambula, tmp_path / "trial", sent) as console:
        run_a_trial(console, tmp_path / "trial")
    for release in ("0.2-records", "0.1"):
        study = shutil.copytree(STORED / release / "study", tmp_path / release)
        with witnessing(ambula, study, sent) as console:
            read_earlier_release(console)
    sent["sources"].append(search_for_equipment(ambula, tmp_path))
    declarations = f'import type {{ Answers }} from "{WEB}/src/types";'
    found = complaints(tmp_path, declarations, sent, EXCUSED)
    assert not found, "\n".join(found)


def test_the_comparison_finds_each_kind_of_mismatch_and_allows_more_fields(tmp_path):
    declared = "{ n: number; pair: [number, number]; rows: { word?: 'a'; gap: number | null }[] }"
    sound = {"n": 1, "pair": [1, 2], "rows": [{"gap": None}, {"word": "a", "gap": 2}], "more": 1}
    sent = {
        "sound": [sound],
        "missing": [sound, {key: sound[key] for key in ("pair", "rows")}],
        "kind": [sound, sound | {"n": "one"}],
        "null": [sound, sound | {"n": None}],
        "length": [sound, sound | {"pair": [1, 2, 3, 4]}],
        "literal": [sound, sound | {"rows": [{"word": "b", "gap": 2}]}],
        "optional": [sound | {"rows": [{"gap": 2}]}],
        "empty": [sound | {"rows": []}],
    }
    routes = " | ".join(map(json.dumps, [*sent, "unasked"]))
    found = complaints(tmp_path, f"type Answers = Record<{routes}, {declared}>;", sent)
    source = (tmp_path / "check.ts").read_text().splitlines()
    lines = [source[int(number) - 1] for number in re.findall(r"check.ts\((\d+),", "".join(found))]
    unfit = set(re.findall(r'Fitting<Answers, "(\w+)">', "".join(lines)))
    assert unfit == {"missing", "kind", "null", "length", "literal"}
    unsent = set(re.findall(r"never sent: \.(\w+)", "".join(found)))
    assert unsent == {"optional", "empty", "unasked"}
