"""No command replaces a study's records, and runs that begin together lose none."""

import fcntl
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

import pytest
from conftest import Program
from rig import extra, result_of, started, table

STORED = Path(__file__).with_name("stored") / "0.1"
REFUSAL = ["study's records", "Choose another output name"]


def contents(folder: Path) -> dict[Path, bytes]:
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def study(tmp_path: Path) -> Iterator[Path]:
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
def header(study: Path) -> Path:
    return next(study.rglob("*.vhdr"))


@pytest.fixture
def replay(header: Path) -> list[str | Path]:
    return ["replay", header, "--model", STORED / "tangent.model", "--decisions"]


@pytest.fixture(scope="module")
def other(ambula: Program, tmp_path_factory: pytest.TempPathFactory) -> Path:
    path = tmp_path_factory.mktemp("other") / "other.edf"
    ambula("simulate", "-o", path, "--trials", 6, "--sampling-rate", 128)
    return path


@pytest.fixture
def spec(other: Path, tmp_path: Path) -> Path:
    path = tmp_path / "spec.toml"
    path.write_text(f"decoders = ['mdm']\n[people]\nA = ['{other}']\n")
    return path


def test_no_command_replaces_any_record(
    ambula: Program, study: Path, other: Path, replay: list[str | Path], spec: Path
) -> None:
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


def test_a_headers_companions_are_spared(
    ambula: Program, header: Path, other: Path, tmp_path: Path
) -> None:
    header.with_suffix(".VHDR").touch()
    ambula.refuses("convert", other, header.with_suffix(".VHDR"), naming=REFUSAL)
    for ending in (".eeg", ".vmrk"):
        output = tmp_path / f"for{ending}.vhdr"
        output.touch()
        output.with_suffix(ending).symlink_to(header.with_suffix(ending))
        for command in (["convert", other], ["simulate", "-o"]):
            ambula.refuses(*command, output, naming=[header.with_suffix(ending), *REFUSAL])


def test_links_and_relative_paths_do_not_hide_a_record(
    ambula: Program,
    header: Path,
    replay: list[str | Path],
    tmp_path: Path,
    monkeypatch: pytest.MonkeyPatch,
) -> None:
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


def test_files_beside_an_output_are_guarded_too(
    ambula: Program, study: Path, header: Path, other: Path, spec: Path, tmp_path: Path
) -> None:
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


def test_other_outputs_are_replaced_even_inside_a_study(
    ambula: Program, study: Path, header: Path, replay: list[str | Path], tmp_path: Path
) -> None:
    for folder in (tmp_path, study, study / "sub-A", study / "derivatives/ambula/sub-A"):
        for command, name in ((replay, "decisions.tsv"), (["convert", header], "copy.vhdr")):
            (folder / name).write_text("old")
            ambula(*command, folder / name)
            assert (folder / name).read_text() != "old"
    (tmp_path / "participants.tsv").write_text("of no study")
    ambula(*replay, tmp_path / "participants.tsv")
    ambula("convert", header, header.with_suffix(".edf"))  # A new file replaces nothing.


def short_run(ambula: Program, study: Path, subject: str) -> list:
    flags = ["--source", "sim", "--device", "sim", "--speed", "max", "--duration", 1, "--json"]
    place = ["--out", study, "--subject", subject]
    return [ambula.path, "run", "--protocol", "calibration", *flags, *place]


def test_runs_that_begin_together_keep_every_row_and_take_numbers_of_their_own(
    ambula: Program, tmp_path: Path
) -> None:
    subjects = [f"P{number}" for number in range(12)] + ["P0"] * 5
    with ExitStack() as stack:
        runs = [stack.enter_context(started(*short_run(ambula, tmp_path, s))) for s in subjects]
        results = [result_of(run) for run in runs]
    assert {result["status"] for result in results} == {0}
    assert len({result["recording"] for result in results}) == len(subjects)
    listed = [row["participant_id"] for row in table(tmp_path / "participants.tsv")]
    assert sorted(listed) == sorted({f"sub-{subject}" for subject in subjects})


def test_a_run_reads_the_participants_only_once_the_study_is_unlocked(
    ambula: Program, tmp_path: Path
) -> None:
    with (tmp_path / ".ambula.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        with started(*short_run(ambula, tmp_path, "B")) as run:
            with pytest.raises(subprocess.TimeoutExpired):
                run.wait(2)
            (tmp_path / "participants.tsv").write_text("participant_id\nsub-A\n")
            lock.close()
            assert result_of(run)["status"] == 0
    assert (tmp_path / "participants.tsv").read_text() == "participant_id\nsub-A\nsub-B\n"
