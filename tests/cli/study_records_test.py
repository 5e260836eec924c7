"""No command replaces a study's records, and runs that begin together lose none."""

import fcntl
import shutil
import subprocess
from contextlib import ExitStack
from pathlib import Path

import pytest
from rig import extra, result_of, started, table

STORED = Path(__file__).with_name("stored") / "0.1"
REFUSAL = ["study's records", "Choose another output name"]


def contents(folder: Path) -> dict[Path, bytes]:
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def study(tmp_path):
    """None of its files may change or vanish during the test."""
    folder = shutil.copytree(STORED / "study", tmp_path / "study")
    for name in (
        "derivatives/ambula/sub-A/models/001-auto.model",
        "derivatives/ambula/sub-A/questionnaires.jsonl",
        "sub-A/sub-A_sessions.tsv",
        "sourcedata/day1/amplifier.edf",
    ):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text("kept")
    before = contents(folder)
    yield folder
    assert before.items() <= contents(folder).items()


@pytest.fixture
def header(study):
    return next(study.rglob("*.vhdr"))


@pytest.fixture
def replay(header):
    return ["replay", header, "--model", STORED / "tangent.model", "--decisions"]


@pytest.fixture(scope="module")
def other(ambula, tmp_path_factory):
    path = tmp_path_factory.mktemp("other") / "other.edf"
    ambula("simulate", "-o", path, "--trials", 6, "--sampling-rate", 128)
    return path


@pytest.fixture
def spec(other, tmp_path):
    path = tmp_path / "spec.toml"
    path.write_text(f"decoders = ['mdm']\n[people]\nA = ['{other}']\n")
    return path


def test_no_command_replaces_any_record(ambula, study, other, replay, spec):
    records = list(contents(study))
    assert len(records) > 15
    for record in records:
        for command in (
            ["simulate", "-o"],
            ["convert", other],
            ["train", other, "-o"],
            ["report", other, "-o"],
            ["benchmark", spec, "-o"],
            *[replay] * (record != replay[1]),
        ):
            ambula.refuses(*command, record, naming=[record, *REFUSAL])


def test_a_headers_companions_are_spared(ambula, header, other, tmp_path):
    header.with_suffix(".VHDR").touch()
    ambula.refuses("convert", other, header.with_suffix(".VHDR"), naming=REFUSAL)
    for ending in (".eeg", ".vmrk"):
        output = tmp_path / f"for{ending}.vhdr"
        output.touch()
        output.with_suffix(ending).symlink_to(header.with_suffix(ending))
        for command in (["convert", other], ["simulate", "-o"]):
            ambula.refuses(*command, output, naming=[header.with_suffix(ending), *REFUSAL])


def test_links_and_relative_paths_do_not_hide_a_record(
    ambula, header, replay, tmp_path, monkeypatch
):
    log = extra(header, "log.tsv")
    (tmp_path / "folder").symlink_to(log.parent)
    (tmp_path / "first.tsv").symlink_to(log)
    (tmp_path / "second.tsv").symlink_to("first.tsv")
    monkeypatch.chdir(log.parent)
    for output in (tmp_path / "second.tsv", tmp_path / "folder" / log.name, log.name):
        ambula.refuses(*replay, output, naming=REFUSAL)

    # As git-annex keeps a study.
    log.symlink_to(log.rename(tmp_path / "object"))
    for output in (log, tmp_path / "second.tsv"):
        ambula.refuses(*replay, output, naming=REFUSAL)


def test_files_beside_an_output_are_guarded_too(ambula, study, header, other, spec, tmp_path):
    def link(name: str, target: Path) -> None:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).symlink_to(target)

    link("page_tables/runs.tsv", study / "participants.tsv")
    ambula.refuses("report", other, "-o", tmp_path / "page.html", naming=REFUSAL)
    link("spec.tsv.journal", extra(header, "log.tsv"))
    ambula.refuses("benchmark", spec, naming=REFUSAL)
    link("spec.tsv.shard-1-of-2", extra(header, "log.tsv"))
    ambula.refuses("benchmark", spec, "--shard", "1/2", naming=REFUSAL)
    link("one/demo.model", extra(header, "model.safetensors"))
    link("two/report.html", extra(header, "summary.json"))
    for folder in ("one", "two"):
        ambula.refuses("demo", "--out", tmp_path / folder, naming=REFUSAL)


def test_other_outputs_are_replaced_even_inside_a_study(ambula, study, header, replay, tmp_path):
    for folder in (tmp_path, study, study / "sub-A", study / "derivatives/ambula/sub-A"):
        for command, name in ((replay, "decisions.tsv"), (["convert", header], "copy.vhdr")):
            (folder / name).write_text("old")
            ambula(*command, folder / name)
            assert (folder / name).read_text() != "old"
    (tmp_path / "participants.tsv").write_text("of no study")
    ambula(*replay, tmp_path / "participants.tsv")
    ambula("convert", header, header.with_suffix(".edf"))  # A new file replaces nothing.


def short_run(ambula, study: Path, subject: str) -> list:
    flags = ["--source", "sim", "--device", "sim", "--speed", "max", "--duration", 1, "--json"]
    place = ["--out", study, "--subject", subject]
    return [ambula.path, "run", "--protocol", "calibration", *flags, *place]


def test_runs_that_begin_together_keep_every_row_and_take_numbers_of_their_own(ambula, tmp_path):
    subjects = [f"P{number}" for number in range(12)] + ["P0"] * 5
    with ExitStack() as stack:
        runs = [stack.enter_context(started(*short_run(ambula, tmp_path, s))) for s in subjects]
        results = [result_of(run) for run in runs]
    assert {result["status"] for result in results} == {0}
    assert len({result["recording"] for result in results}) == len(subjects)
    listed = [row["participant_id"] for row in table(tmp_path / "participants.tsv")]
    assert sorted(listed) == sorted({f"sub-{subject}" for subject in subjects})


def test_a_run_reads_the_participants_only_once_the_study_is_unlocked(ambula, tmp_path):
    with (tmp_path / ".ambula.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        with started(*short_run(ambula, tmp_path, "B")) as run:
            with pytest.raises(subprocess.TimeoutExpired):
                run.wait(2)
            (tmp_path / "participants.tsv").write_text("participant_id\nsub-A\n")
            lock.close()
            assert result_of(run)["status"] == 0
    assert (tmp_path / "participants.tsv").read_text() == "participant_id\nsub-A\nsub-B\n"
