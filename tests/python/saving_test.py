"""The package's outputs spare a study's records, as the program's do."""

import shutil
from pathlib import Path

import pytest

import ambula

STORED = Path(__file__).parents[1] / "cli/stored/0.1"


def test_nothing_is_saved_over_a_studys_record(tmp_path: Path) -> None:
    study = shutil.copytree(STORED / "study", tmp_path / "study")
    before = {path: path.read_bytes() for path in study.rglob("*") if path.is_file()}
    recording = ambula.read(next(study.rglob("*.vhdr")))
    for saved in (recording, ambula.load_model(STORED / "mdm.model"), ambula.Benchmark("a\n", {})):
        for path in before:
            with pytest.raises(ambula.InputError, match="study's records"):
                saved.save(path)
        for _ in range(2):
            saved.save(study / ("copy.edf" if saved is recording else "copy"))
    assert all(path.read_bytes() == content for path, content in before.items())
