import csv

import numpy as np
import pytest
from scipy import stats

PEOPLE = "[people]\n" + "".join(f"P{person} = '{person}-*.edf'\n" for person in range(1, 5))
SPEC = f"""decoders = ["tangent", "mdm"]
channels = ["central10", ["C3", "Cz"]]
schemes = ["within", "across"]
amounts = [1, 0.3]
{PEOPLE}"""


@pytest.fixture(scope="module")
def folder(ambula, tmp_path_factory):
    folder = tmp_path_factory.mktemp("people[1]")
    for person in range(1, 5):
        for day in (1, 2):
            flags = ["--person", person, "--day", day, "--seed", day, "--skill", 0.4, "--trials", 6]
            rate = 100 if person == 3 else 128
            ambula(
                "simulate", "-o", folder / f"{person}-{day}.edf", "--sampling-rate", rate, *flags
            )
    return folder


def run(ambula, folder, name, spec, *flags):
    (folder / f"{name}.toml").write_text(spec)
    summary = ambula.json("benchmark", folder / f"{name}.toml", *flags)
    with (folder / f"{name}.tsv").open() as file:
        return summary, list(csv.DictReader(file, delimiter="\t"))


def scores(rows, condition):
    wanted = {key: f"{value:g}" if key == "amount" else value for key, value in condition.items()}
    return np.array([float(r["balanced_accuracy"]) for r in rows if wanted.items() <= r.items()])


def test_rows_match_evaluate_and_the_summary_matches_scipy(ambula, folder):
    summary, rows = run(ambula, folder, "grid", SPEC)
    assert len(rows) == 4 * 16 and summary["simulated"] and len(summary["comparisons"]) == 32
    alone = ambula.json(
        "evaluate", *sorted(folder.glob("1-*")), "--channels", "central10", "--decoder", "tangent"
    )
    assert float(rows[0]["balanced_accuracy"]) == pytest.approx(
        alone["balanced_accuracy"], abs=1e-6
    )
    assert len({row["auc"] for row in rows if row["person"] == "P2"}) > 12
    for comparison in summary["comparisons"]:
        differences = scores(rows, comparison["condition"]) - scores(rows, comparison["baseline"])
        assert comparison["mean_difference"] == pytest.approx(differences.mean(), abs=1e-5)
        if comparison["t_test"]:
            expected = stats.ttest_1samp(differences, 0).pvalue
            assert comparison["t_test"]["p_value"] == pytest.approx(expected, abs=1e-3)


def test_leaving_a_person_out_equals_a_model_of_the_others(ambula, folder):
    (folder / "net.toml").write_text(
        "signal.channels = 'central10'\n[decoder]\nname = 'eegnet'\nepochs = 3\npatience = 0"
    )
    spec = "decoders = 'net.toml'\nschemes = ['across', 'tune_last3']\n" + PEOPLE.split("P3")[0]
    _, rows = run(ambula, folder, "transfer", spec)
    model = folder / "generic.model"
    ambula("train", *sorted(folder.glob("2-*")), "--recipe", folder / "net.toml", "-o", model)
    for row, tune in zip(rows[:2], ("none", "last3"), strict=True):
        alone = ambula.json(
            "evaluate", *sorted(folder.glob("1-*")), "--from", model, "--tune", tune
        )
        assert float(row["auc"]) == pytest.approx(alone["auc"], abs=1e-6)


def test_resumes_from_a_cut_journal_and_not_for_other_settings(ambula, folder):
    spec = "amounts = [1, 0.5]\nchannels = 'central10'\n" + PEOPLE
    _, whole = run(ambula, folder, "resume", spec)
    journal = folder / "resume.tsv.journal"
    lines = journal.read_text().splitlines(keepends=True)
    journal.write_text("".join(lines[:3]) + lines[3][:40])
    summary, rows = run(ambula, folder, "resume", spec, "--threads", 3)
    assert summary["n_resumed"] == 3 and rows == whole
    assert run(ambula, folder, "resume", spec)[0]["n_resumed"] == 8
    assert run(ambula, folder, "resume", spec, "--seed", 1)[0]["n_resumed"] == 0


def test_one_bad_person_spares_the_rest_and_a_copy_is_caught(ambula, folder):
    (folder / "broken.edf").write_text("nothing")
    (folder / "copy.edf").write_bytes((folder / "1-1.edf").read_bytes())
    spec = (
        f"schemes = 'across'\nchannels = 'central10'\n{PEOPLE}'=X' = 'broken.edf'\nY = 'copy.edf'"
    )
    summary, rows = run(ambula, folder, "bad", spec)
    errors = {row["person"]: row["error"] for row in rows if row["error"] != "n/a"}
    assert list(errors) == ["P1", "'=X", "Y"] and "flatter" in errors["P1"]
    assert summary["conditions"][0]["n_people"] == 3 and len(summary["warnings"]) == 3


@pytest.mark.parametrize(
    ("spec", "naming"),
    [
        ("decoders = ['svm']\n" + PEOPLE, ["line 1", "tangent"]),
        ("amounts = [16]\n" + PEOPLE, ["line 1", "shares"]),
        ("decoders = 'mdm'\nschemes = 'tune_all'\n" + PEOPLE, ["eegnet"]),
        ("version = 2\n" + PEOPLE, ["newer"]),
        (PEOPLE + "P5 = 'none*.edf'", ["line 6", "no file"]),
        (PEOPLE + "P5 = '1-1.edf'", ["line 6", "twice"]),
        ("decoders = 'mdm'", ["[people]"]),
        ("channels = 'Xx'\n" + PEOPLE, ["Xx"]),
    ],
)
def test_a_bad_spec_is_refused(ambula, folder, spec, naming):
    (folder / "refused.toml").write_text(spec)
    ambula.refuses("benchmark", folder / "refused.toml", naming=naming)
    assert not (folder / "refused.tsv").exists()
