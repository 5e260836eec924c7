"""`verify`, `backup` and `merge`, and what a study holds after a kill or a full disk."""

import json
import shutil
import subprocess
import time
from pathlib import Path

import pytest
from console_client import serving
from rig import extra, started

RELEASE = Path(__file__).with_name("stored") / "0.2-records"


def run_flags(study, subject="A"):
    flags = ["run", "--protocol", "calibration", "--source", "sim", "--device", "sim"]
    return [*flags, "--out", study, "--subject", subject, "--session", 1]


def short_run(ambula, study, subject="A"):
    return Path(
        ambula.json(*run_flags(study, subject), "--speed", "max", "--duration", 2)["recording"]
    )


def test_verify_names_what_is_missing_or_damaged(ambula, tmp_path):
    first, second = short_run(ambula, tmp_path), short_run(ambula, tmp_path)
    whole = ambula.json("verify", tmp_path)
    assert (whole["whole"], whole["n_runs"], whole["without_checksums"]) == (True, 2, [])
    samples = first.with_suffix(".eeg")
    samples.write_bytes(samples.read_bytes()[:-4])
    second.unlink()
    done = subprocess.run(
        [ambula.path, "verify", tmp_path, "--json"], capture_output=True, text=True
    )
    found = [(one["kind"], Path(one["path"]).name) for one in json.loads(done.stdout)["problems"]]
    assert found == [("damaged", samples.name), ("missing", second.name)]
    assert done.returncode == 1 and samples.name in done.stderr and second.name in done.stderr
    ambula.refuses("verify", tmp_path / "sub-A", naming=["no study"])


def test_two_sites_are_backed_up_and_merged(ambula, tmp_path):
    short_run(ambula, tmp_path / "here", "P01")
    assert ambula.json("backup", RELEASE / "study", "-o", tmp_path / "there")["n_runs"] == 5
    merge = ["merge", tmp_path / "here", tmp_path / "there", "-o", tmp_path / "both"]
    ambula.refuses(*merge, naming=["P01", "--prefix"])
    merged = ambula.json(*merge, "--prefix", "H", "--prefix", "T")
    assert (merged["n_participants"], merged["n_runs"], merged["warnings"]) == (3, 6, [])
    assert sorted(path.name for path in tmp_path.iterdir()) == ["both", "here", "there"]


def test_the_export_of_release_0_2_keeps_every_row_and_value(ambula, tmp_path):
    with serving(ambula, shutil.copytree(RELEASE / "study", tmp_path / "study")) as api:
        files = api("export", {})["files"]
        assert api("records")["problems"] == []
    for path in (RELEASE / "export").iterdir():
        # That release gave a crossover session the participant's usual group.
        text = path.read_text().replace("P01\tearly\t20260112", "P01\tlate\t20260112")
        old = [line.split("\t") for line in text.splitlines()]
        new = [line.split("\t") for line in files[path.name].splitlines()]
        assert [row[: len(old[0])] for row in new] == old, path.name


def test_a_run_that_a_full_disk_keeps_from_beginning_leaves_none(ambula, tmp_path):
    short_run(ambula, tmp_path)
    # The limit lets the header be written, and not the protocol's copy.
    limit = len(extra(next(tmp_path.rglob("*.vhdr")), "protocol.toml").read_bytes()) - 1
    command = ["prlimit", f"--fsize={limit}", ambula.path, *run_flags(tmp_path), "--speed", "max"]
    assert subprocess.run(list(map(str, command)), capture_output=True).returncode == 1
    assert not list(tmp_path.rglob("*run-02*"))
    assert ambula.json("verify", tmp_path)["n_runs"] == 1


def test_therapy_goes_on_from_a_session_that_was_filed_under_the_wrong_code(ambula, tmp_path):
    def day(api, subject, session):
        api("setup", {"subject": subject, "session": session, "recipe": "therapy"})
        return tmp_path / api.run("therapy", options={"blocks": 1})["recording"]

    with serving(ambula, tmp_path) as api:
        learned = extra(day(api, "P10", "1"), "therapy-after.safetensors").read_bytes()
        api("refile", {"session": "1", "to_subject": "P01"})
        begun = {
            subject: extra(day(api, subject, "2"), "therapy-before.safetensors").read_bytes()
            for subject in ("P01", "P10")
        }
    assert begun["P01"][-1000:] == learned[-1000:] != begun["P10"][-1000:]
    assert ambula.json("verify", tmp_path)["whole"]


@pytest.mark.wall_clock
def test_a_code_is_corrected_only_after_its_run_which_a_kill_leaves_whole(ambula, tmp_path):
    correction = {"subject": "A", "to_subject": "B"}
    with serving(ambula, tmp_path) as api:
        with started(ambula.path, *run_flags(tmp_path)) as run:
            while run.poll() is None and not any(p.stat().st_size for p in tmp_path.rglob("*.eeg")):
                time.sleep(0.05)
            assert "A is being recorded" in api.refusal("refile", correction)
            assert len(ambula.json("verify", tmp_path)["under_way"]) == 1
            run.kill()
            run.wait()
        api("refile", correction)
    found = ambula.json("verify", tmp_path)
    assert (found["n_runs"], found["without_checksums"]) == (1, [])
