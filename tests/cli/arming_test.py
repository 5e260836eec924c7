"""The arming gate, and a run's start, as a user meets them. None of it needs real time."""

import json
import shutil
import urllib.error
import urllib.request
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import pytest
from conftest import Program
from rig import extra, started, table

Post = Callable[..., dict[str, Any]]


def run_flags(model: Path, study: Path, source: str, subject: str = "P01") -> list[object]:
    flags = ["run", "--protocol", "free", "--model", model, "--out", study, "--subject", subject]
    return [*flags, "--source", source, "--device", "sim", "--speed", "max", "--duration", 4]


def notes(recording: str | Path, what: str) -> list[str]:
    return [row["detail"] for row in table(extra(recording, "log.tsv")) if row["what"] == what]


@pytest.fixture(scope="module")
def model_of_p01(ambula: Program, tmp_path_factory: pytest.TempPathFactory) -> Path:
    folder = tmp_path_factory.mktemp("p01")
    recording = folder / "sub-P01_task-calibration_eeg.edf"
    ambula("simulate", "-o", recording, "--skill", 1, "--sampling-rate", 128)
    flags = ["--channels", "C3,Cz,C4", "--decoder", "tangent", "--window", 1]
    ambula("train", recording, *flags, "-o", folder / "model")
    return folder / "model"


@pytest.fixture(scope="module")
def unmarked(ambula: Program, tmp_path_factory: pytest.TempPathFactory) -> Path:
    """A recording without the event that says that it is simulated, so it counts as real."""
    path = tmp_path_factory.mktemp("unmarked") / "a.vhdr"
    ambula("simulate", "-o", path, "--trials", 3, "--sampling-rate", 128)
    markers = path.with_suffix(".vmrk")
    markers.write_text(markers.read_text().replace("simulated", "begun"))
    return path


def test_a_simulated_model_is_refused_with_a_real_source(
    ambula: Program, model_of_p01: Path, unmarked: Path, tmp_path: Path
) -> None:
    flags = run_flags(model_of_p01, tmp_path / "study", f"file:{unmarked}")
    ambula.refuses(*flags, naming=[model_of_p01, "simulated", "--allow-simulated-model"])
    live = run_flags(model_of_p01, tmp_path / "study", "nic:127.0.0.1:0")[:-4]
    ambula.refuses(*live, naming=["--allow-simulated-model"])
    assert not (tmp_path / "study").exists()

    result = ambula.json(*flags, "--allow-simulated-model")
    (override,) = notes(result["recording"], "override")
    assert "simulated" in override and notes(result["recording"], "armed")


def test_a_simulated_model_runs_on_the_simulated_person_and_their_recordings(
    ambula: Program, model_of_p01: Path, tmp_path: Path
) -> None:
    first = ambula.json(*run_flags(model_of_p01, tmp_path, "sim"))
    second = ambula.json(*run_flags(model_of_p01, tmp_path, f"file:{first['recording']}"))
    for result in (first, second):
        assert notes(result["recording"], "armed") and not notes(result["recording"], "override")
        assert not any("model" in warning and "EEG" in warning for warning in result["warnings"])


def test_another_participants_model_is_warned_of_everywhere(
    ambula: Program, model_of_p01: Path, tmp_path: Path
) -> None:
    for subject, is_warned in (("P02", True), ("sub-P01", False)):
        output = ambula(*run_flags(model_of_p01, tmp_path, "sim", subject), "--json")
        result = json.loads(output.stdout)
        for texts in (result["warnings"], [output.stderr], notes(result["recording"], "warning")):
            assert any("another participant's" in text for text in texts) == is_warned


def test_a_run_that_ends_before_it_can_arm_says_so(
    ambula: Program, model_of_p01: Path, tmp_path: Path
) -> None:
    result = ambula.json(*run_flags(model_of_p01, tmp_path, "sim")[:-1], 1.5, "--arm")
    assert "before the device could be armed" in result["warnings"][-1]
    assert not notes(result["recording"], "armed")


@pytest.fixture
def post(ambula: Program, model_of_p01: Path, tmp_path: Path) -> Iterator[Post]:
    """Asks a console whose study is `tmp_path`. Without a body it is a GET."""
    shutil.copy(model_of_p01, tmp_path / "p01.model")
    with started(ambula.path, "serve", "--study", tmp_path, "--port", 0) as server:
        origin, token = server.stdout.readline().split()[1].split("/#")
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))

        def ask(route: str, **body: object) -> dict[str, Any]:
            request = urllib.request.Request(
                f"{origin}/api/{route}",
                json.dumps(body).encode() if body else None,
                {"Authorization": f"Bearer {token}"},
            )
            try:
                return json.load(opener.open(request, timeout=60))
            except urllib.error.HTTPError as refusal:
                return json.load(refusal)

        yield ask


def overrides_of_run(post: Post, study: Path) -> list[str]:
    post("end", now=True)
    while not (run := post("state")["run"])["ended"]:
        pass
    return notes(study / run["summary"]["recording"], "override")


def test_the_console_asks_before_it_uses_another_participants_model(
    post: Post, tmp_path: Path
) -> None:
    order = {"protocol": "free", "model": "p01.model"}
    post("setup", subject="P01")
    assert post("run", **order) == {} and overrides_of_run(post, tmp_path) == []
    for device in ("sim", "none"):
        post("setup", subject="P02", device=device)
        assert "of P01, not of P02" in post("run", **order)["error"]
    assert post("run", **order, allow_other_participant=True) == {}
    (override,) = overrides_of_run(post, tmp_path)
    assert "confirmed" in override


def test_the_console_refuses_a_simulated_model_with_a_real_source(
    post: Post, unmarked: Path, tmp_path: Path
) -> None:
    shutil.copytree(unmarked.parent, tmp_path / "played")
    post("setup", subject="P01", source="file:played/a.vhdr")
    order = {"protocol": "free", "model": "p01.model"}
    error = post("run", **order)["error"]
    assert "simulated" in error and "--" not in error
    assert post("run", **order, allow_simulated_model=True) == {}
    (override,) = overrides_of_run(post, tmp_path)
    assert "simulated" in override
