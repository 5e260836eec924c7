"""The command line, the console and Python only translate, so one request gives one model."""

import json
import re
import shutil
import subprocess
import time
import urllib.error
import urllib.request
from pathlib import Path
from urllib.parse import urlsplit

import pytest

import ambula

ROOT = Path(__file__).parents[2]
RECIPE = "signal.channels = ['C3', 'Cz', 'C4', 'FCz', 'CPz']\n"


@pytest.fixture
def console(program, days, tmp_path):
    """Gives a function that asks it. Its study has the three days, and a recipe."""
    for day in days:
        shutil.copy(day, tmp_path)
    (tmp_path / "few.toml").write_text(RECIPE)
    command = [program.path, "serve", "--study", tmp_path, "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        address = urlsplit(server.stdout.readline().split()[1])
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))

        def ask(route, body=None):
            request = urllib.request.Request(
                f"http://{address.netloc}/api/{route}",
                None if body is None else json.dumps(body).encode(),
                {"Authorization": f"Bearer {address.fragment}"},
            )
            try:
                return json.load(opener.open(request, timeout=60))
            except urllib.error.HTTPError as refusal:
                return json.load(refusal)

        try:
            assert ask("setup", {"subject": "A", "recipe": "few.toml"}) == {}
            yield ask
        finally:
            server.kill()


def train_in(console, study, **order):
    assert console("train", order) == {}
    while (training := console("state")["training"])["running"]:
        time.sleep(0.05)
    assert training["errors"] == []
    (path,) = study.glob(f"**/{training['best']}.model")
    return path


@pytest.mark.parametrize("decoders", [["auto"], ["mdm", "tangent"]])
def test_one_request_gives_one_model(program, console, tmp_path, decoders):
    runs, recipe = [tmp_path / "day0.edf", tmp_path / "day1.edf"], tmp_path / "few.toml"
    flags = ["--recipe", recipe, "--decoder", ",".join(decoders), "--max-false-starts", 2]
    program("train", *runs, *flags, "-o", tmp_path / "a.model")
    expected = (tmp_path / "a.model").read_bytes()

    order = {"runs": [run.name for run in runs], "decoders": decoders}
    assert train_in(console, tmp_path, **order, max_false_starts_per_min=2).read_bytes() == expected
    as_dict = {"signal": {"channels": ["C3", "Cz", "C4", "FCz", "CPz"]}}
    for given in (recipe, as_dict):
        model = ambula.train(runs, recipe=given, decoder=decoders, max_false_starts=2)
        assert bytes(model) == expected


def test_tuning_gives_one_model(program, console, tmp_path):
    earlier, run = tmp_path / "earlier.model", tmp_path / "day2.edf"
    program("train", tmp_path / "day0.edf", "--recipe", tmp_path / "few.toml", "-o", earlier)
    program("train", run, "--from", earlier, "--tune", "last3", "-o", tmp_path / "a.model")
    expected = (tmp_path / "a.model").read_bytes()

    order = {"runs": [run.name], "from": earlier.name, "tune": "last3"}
    assert train_in(console, tmp_path, **order).read_bytes() == expected
    in_memory = ambula.Model(earlier.read_bytes())
    assert bytes(ambula.train(run, from_model=in_memory, tune="last3")) == expected


def test_each_front_end_words_a_setting_in_its_own_way(program, console, days):
    program.refuses(
        "train",
        days[0],
        "--max-false-starts",
        99,
        "-o",
        days[0].with_suffix(".m"),
        naming=["--max-false-starts"],
    )
    with pytest.raises(ambula.InputError, match="`max_false_starts`"):
        ambula.train(days[0], max_false_starts=99)
    order = {"runs": ["day0.edf"], "decoders": ["auto"], "max_false_starts_per_min": 99}
    assert "“Most false starts a minute”" in console("train", order)["error"]


def test_the_library_names_settings_and_no_flags(program):
    sources = [
        path.read_text()
        for path in (ROOT / "src/ambula").rglob("*.cc")
        if path.parent.name != "cli" and path.name != "document.cc"  # That one has CSS variables.
    ]
    texts = [text for source in sources for text in re.findall(r'"(?:[^"\\\n]|\\.)*"', source)]
    assert [text for text in texts if re.search(r"(?<![-!])--[a-z]", text)] == []
    settings = {name for source in sources for name in re.findall(r'setting\(\s*"(\w+)"', source)}
    flags = set(re.findall(r"--([\w-]+)", program("--bash-completion").stdout))
    assert len(settings) > 20 and {name.replace("_", "-") for name in settings} <= flags
