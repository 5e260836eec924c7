import json
import re
import shutil
from xml.etree import ElementTree

import mne
import numpy as np
import pandas as pd
import pytest
from pyriemann.geometry.distance import distance_riemann
from rig import altered, reach_without_ica
from scipy import signal, stats

NAMES = ["Fp1", "Fp2", "FCz", "C3", "Cz", "C4", "Pz", "T7", "T8", "Oz"]
RATE_HZ = 128
CLASSES = ["--class", "rest=T0", "--class", "move=T2"]


class Report:
    def __init__(self, ambula, folder, *arguments):
        self.json = ambula.json("report", *arguments, "-o", folder / "out.html")
        self.html = (folder / "out.html").read_text()
        self.tables = folder / "out_tables"
        self.findings = " ".join(self.json["findings"])
        assert not re.search(r"\b(nan|inf)\b", re.sub(r'href="data:[^"]*"', "", self.html), re.I)
        assert not re.search(r'<script|(src|href)="(?!#|data:|out_people/)', self.html)

    def table(self, name):
        return pd.read_csv(min(self.tables.glob(f"???-{name}.tsv")), sep="\t")


def noise(folder, name="a", change=lambda samples: None):
    """Twenty trials of 5 s. `change` alters those of the second class. Also gives the flags."""
    samples = np.random.default_rng(1).normal(0, 10, (110 * RATE_HZ, len(NAMES)))
    for trial in range(1, 20, 2):
        change(samples[(5 + 5 * trial) * RATE_HZ : (10 + 5 * trial) * RATE_HZ])
    pd.DataFrame(samples, columns=NAMES).to_csv(folder / f"{name}.csv", index=False)
    events = {"onset": 5 + 5 * np.arange(20), "duration": 5, "trial_type": ["r", "m"] * 10}
    pd.DataFrame(events).to_csv(folder / "events.tsv", sep="\t", index=False)
    flags = ["--sampling-rate", RATE_HZ, "--unit", "uV", "--events", folder / "events.tsv"]
    return samples, [folder / f"{name}.csv", *flags, "--class", "rest=r", "--class", "move=m"]


def test_spectra_and_distances_match_scipy_and_pyriemann(ambula, tmp_path):
    def weaken(samples):
        samples[:, 4] *= 0.5

    samples, flags = noise(tmp_path, change=weaken)
    second = noise(tmp_path, "b")[1]
    report = Report(ambula, tmp_path, *flags, second[0], "--events", tmp_path / "events.tsv")
    measures = report.table("measures").query("run == 1").set_index("measure").value
    report = Report(ambula, tmp_path, *flags)
    x = samples - samples.mean(axis=1, keepdims=True)
    starts = [(5.5 + 5 * np.arange(k, 20, 2)) * RATE_HZ for k in (0, 1)]

    def spectra(firsts):
        windows = [x[int(first) + 32 * k :][:RATE_HZ] for first in firsts for k in range(15)]
        taper = signal.windows.hamming(RATE_HZ)
        return signal.welch(np.array(windows), RATE_HZ, taper, axis=1)[1]

    rest, move = map(spectra, starts)
    erd = 100 * (move[:, 8:13].sum((0, 1)) / rest[:, 8:13].sum((0, 1)) - 1)
    np.testing.assert_allclose(report.table("erd")["move: mu, 8–13 Hz"], erd, atol=1e-4)
    a, b = np.log(rest[:, 1:46]), np.log(move[:, 1:46])
    fisher = abs(a.mean(0) - b.mean(0)) / np.sqrt(a.var(0, ddof=1) + b.var(0, ddof=1))
    np.testing.assert_allclose(report.table("fisher")["Fisher score"], fisher.ravel(), atol=1e-5)

    sections = signal.butter(4, [13, 32], "band", fs=RATE_HZ, output="sos")
    beta = signal.sosfilt(sections, x, axis=0)

    def covariance(firsts):
        rows = np.concatenate([beta[int(first) :][: 9 * RATE_HZ // 2] for first in firsts])
        matrix = rows.T @ rows / (rows**2).sum()
        return 0.999 * matrix + 0.001 * np.eye(len(NAMES)) / len(NAMES)

    distance = distance_riemann(*map(covariance, starts))
    assert measures["riemann_beta"] == pytest.approx(distance, abs=1e-6)
    assert "may come from" not in report.findings


@pytest.mark.parametrize(
    ("channels", "frequency_hz", "cause"), [([0, 1], 2, "the eyes"), ([7, 8], 40, "muscles")]
)
def test_it_warns_of_eyes_and_muscles(ambula, tmp_path, channels, frequency_hz, cause):
    def disturb(samples):
        times_s = np.arange(len(samples))[:, None] / RATE_HZ
        samples[:, channels] += 30 * np.sin(2 * np.pi * frequency_hz * times_s)

    findings = Report(ambula, tmp_path, *noise(tmp_path, change=disturb)[1]).findings
    assert re.findall("may come from ([a-z ]+)", findings) == [cause]


def test_the_erd_map_of_a_real_person_matches_mne(ambula, physionet, tmp_path):
    files = physionet("S004", 6, 10, 14)
    table = Report(ambula, tmp_path, *files, *CLASSES).table("erd")
    raw = mne.concatenate_raws([mne.io.read_raw_edf(file, preload=True) for file in files])
    raw.set_eeg_reference("average")
    events, codes = mne.events_from_annotations(raw)
    rest, move = (
        mne.Epochs(raw, events, codes[label], 0.5, 4, baseline=None).compute_psd("multitaper")
        for label in ("T0", "T2")
    )
    for title, (low, high) in {"mu, 8–13 Hz": (7.5, 12.5), "beta, 13–32 Hz": (12.5, 31.5)}.items():
        a, r = (psd.get_data(fmin=low, fmax=high).mean((0, 2)) for psd in (move, rest))
        correlation = np.corrcoef(table[f"move: {title}"], (a - r) / r)[0, 1]
        print(title, correlation)
        assert correlation > 0.95


def test_a_replayed_model_gives_the_scores_of_replay(ambula, tmp_path):
    for day in (1, 2):
        ambula("simulate", "-o", tmp_path / f"{day}.edf", "--seed", day, "--trials", 10)
    model = tmp_path / "model"
    for decoder, figure in {"fbcsp": "csp", "eegnet": "eegnet-spatial"}.items():
        flags = [
            "--decoder",
            decoder,
            *(["--epochs", 2, "--rate", 2] if decoder == "eegnet" else []),
        ]
        ambula("train", tmp_path / "1.edf", "--channels", "sensorimotor27", *flags, "-o", model)
        control = ambula.json("replay", tmp_path / "2.edf", "--model", model)["control"]
        report = Report(ambula, tmp_path, tmp_path / "2.edf", "--model", model)
        assert f"{control['hits']} of 10 attempts started" in report.findings
        assert len(report.table("trials")) == 20
        assert len(report.table(figure)) == 27
        if decoder == "fbcsp":
            assert "which is above chance" in report.findings
            pattern = report.table("pattern").set_index("channel")["beta, 13–32 Hz"]
            assert pattern.idxmin() == "Cz"
            hits = report.table("thresholds").query("panel == 'Hits'").dropna().y
            assert hits.max() >= 10 * control["hits"] > hits.min()
            assert 10 * control["hits"] in set(hits)
    assert not list(report.tables.glob("*csp*"))


@pytest.fixture(scope="module")
def study(ambula, tmp_path_factory):
    """Six people whose skill grows over three days, and six whose skill does not."""
    folder = tmp_path_factory.mktemp("study")
    rows = ["participant_id\tgroup\tsex\tage"]
    for person in range(1, 13):
        learns = person <= 6
        group = "learners" if learns else "steady"
        rows.append(f"sub-{person}\t{group}\t{'fm'[person % 2]}\t{20 + person * 7 % 30}")
        for day in (1, 2, 3):
            place = folder / f"sub-{person}/ses-{day}/eeg"
            place.mkdir(parents=True)
            flags = ["--person", person, "--day", day, "--seed", 10 * person + day, "--trials", 8]
            flags += ["--skill", 0.45 * day - 0.35 if learns else 0.55, "--sampling-rate", 128]
            ambula("simulate", "-o", place / f"sub-{person}_ses-{day}_task-a_eeg.edf", *flags)
    (folder / "participants.tsv").write_text("\n".join(rows) + "\n")
    return folder


def test_it_finds_the_learning_that_was_planted_and_no_other(ambula, study, tmp_path):
    report = Report(ambula, tmp_path, study, "--groups", "group,sex", "--channels", "central10")
    assert "Group learners: separability rises over days" in report.findings
    assert "Group steady: separability is not shown to change" in report.findings
    assert "simulated" in report.json["findings"][0]
    tests = report.table("group-tests").set_index(["of", "test"])
    assert tests.p["Group × Day", "Mixed ANOVA"] < 0.05
    assert tests.p["Days, steady", "With Greenhouse-Geisser"] > 0.05
    assert tests.n["sex × group", "Two-way ANOVA"] == tests.n.max() == 12
    assert list(report.table("correlations").of) == ["Age", "Age"]
    slopes = pd.read_csv(report.tables / "measures.tsv", sep="\t")
    slopes = slopes.query("measure == 'separability'").groupby(["group", "participant"])
    slopes = slopes.apply(lambda own: np.polyfit(own.visit, own.value, 1)[0])
    welch = stats.ttest_ind(slopes["learners"], slopes["steady"], equal_var=False)
    planned = report.table("planned").set_index("of").loc["Slope, learners − steady"]
    assert (planned.ci_low, planned.ci_high) == pytest.approx(welch.confidence_interval())
    assert report.html.index("Appendix: exploratory tests</h2>") < report.html.index("ANOVA")


def test_people_get_pages_of_their_own_which_follow_their_codes(ambula, study, tmp_path):
    for person in (1, 2, 7):
        shutil.copytree(study / f"sub-{person}/ses-1", tmp_path / f"s/sub-{person}/ses-1")
    shutil.copy(study / "participants.tsv", tmp_path / "s")
    flags = [tmp_path / "s", "--channels", "C3,Cz,C4"]
    report = Report(ambula, tmp_path, *flags, "--measures", "Age", "--groups", "group,sexx")
    links = re.findall('href="(out_people[^"]*)"', report.html)
    assert [str(tmp_path / link) for link in links] == report.json["pages"]
    assert "<h1>Participant 7</h1>" in (tmp_path / links[2]).read_text()
    assert set(report.table("groups").set_index("person").y.items()) == {(1, 27), (2, 34), (7, 39)}
    assert "--groups sexx" in report.json["warnings"][0]
    own = tmp_path / "out_people/sub-7_tables"
    for table in own.glob("*.tsv"):
        assert set(pd.read_csv(table, sep="\t").filter(regex="^p(erson|artic)").iloc[:, 0]) == {7}
    figure = ElementTree.parse(next(own.glob("*-band-power.svg"))).getroot()
    assert len(figure.findall("{*}g")) == 9 and float(figure.get("width")) == 879
    shutil.rmtree(tmp_path / "s/sub-7")
    Report(ambula, tmp_path, *flags)
    assert not list(tmp_path.glob("out_people/sub-7*"))
    command = ["report", *flags, "-o", tmp_path / "out.html", "--measures", "seperability"]
    ambula.refuses(*command, naming=["--measures seperability", "separability"])


def test_a_person_with_one_run_has_their_ratings(ambula, study, tmp_path):
    shutil.copytree(study / "sub-1/ses-1", tmp_path / "sub-1/ses-1")
    answers = {"questionnaire": "Borg", "session": "1", "moment": "", "ratings": [13]}
    (tmp_path / "derivatives/ambula/sub-1").mkdir(parents=True)
    (tmp_path / "derivatives/ambula/sub-1/questionnaires.jsonl").write_text(
        json.dumps(answers) + "\n"
    )
    report = Report(ambula, tmp_path, tmp_path / "sub-1", "--channels", "Cz")
    assert list(report.table("questionnaires").score) == [13]


def test_an_unreadable_run_is_named_and_skipped(ambula, study, tmp_path):
    shutil.copytree(study / "sub-1", tmp_path / "sub-1")
    (tmp_path / "sub-1/ses-2/eeg/sub-1_ses-2_task-a_eeg.edf").write_text("no recording")
    report = Report(ambula, tmp_path, tmp_path / "sub-1")
    assert report.json["n_runs"] == 2
    assert "sub-1_ses-2_task-a_eeg.edf" in report.json["skipped"][0]
    assert "Too few runs" in report.html
    ambula.refuses("report", tmp_path / "sub-1/ses-2", "-o", tmp_path / "a.html", naming=["ses-2"])
    ambula.refuses("report", tmp_path / "sub-1", "-o", tmp_path / "a.edf", naming=[".html"])


@pytest.mark.parametrize(("encoding", "mark"), [("utf-16", "\t"), ("utf-8-sig", ";")])
def test_labels_stay_text_in_a_table_from_a_spreadsheet(ambula, study, tmp_path, encoding, mark):
    rows = [f"Participant_ID{mark}Group"]
    for person in (1, 2, 7, 8):
        shutil.copytree(study / f"sub-{person}/ses-1", tmp_path / f"sub-{person}/ses-1")
        rows.append(f"sub-{person}{mark}{'=<script>x' if person < 7 else '@b'}")
    shutil.copytree(study / "sub-9/ses-1", tmp_path / "sub-9/ses-1")
    (tmp_path / "participants.tsv").write_text("\r\n".join(rows) + "\r\n", encoding)
    report = Report(ambula, tmp_path, tmp_path, "--channels", "central10")
    assert "=&#60;script&#62;x" in report.html
    assert "gives no group for 9," in report.findings
    for table in report.tables.glob("*.tsv"):
        assert not re.search(r"(^|\t)[=@]", table.read_text(), re.M)


def test_without_classes_it_says_how_to_name_them(ambula, tmp_path):
    report = Report(ambula, tmp_path, *noise(tmp_path)[1][:-4])
    assert "--class or --recipe: m (10), r (10)" in report.html
    assert len(report.table("quality")) == len(NAMES)


def test_a_benchmark_becomes_figures(ambula, tmp_path):
    rows = [
        f"{person}\t{decoder}\tall\twithin\t{amount}\t{gain + amount / 10 + person / 100}"
        for person in (1, 2, 3)
        for decoder, gain in {"mdm": 0.5, "tangent": 0.6}.items()
        for amount in (0.5, 1)
    ]
    header = "person\tdecoder\tchannels\tscheme\tamount\tbalanced_accuracy\n"
    (tmp_path / "table.tsv").write_text(header + "\n".join(rows) + "\n")
    report = Report(ambula, tmp_path, tmp_path / "table.tsv")
    assert "0.720, of tangent, 1 (n = 3)" in report.findings
    assert list(report.table("benchmark-curves").y) == pytest.approx([0.57, 0.62, 0.67, 0.72])
    (tmp_path / "table.tsv").write_text(header + "\n".join(rows) + "\nTotal\t\t\t\t9\t7.7\n")
    command = ["report", tmp_path / "table.tsv", "-o", tmp_path / "out.html"]
    ambula.refuses(*command, naming=["table.tsv", "line 14", "totals"])


def test_the_demo_walks_and_ends_with_a_report_that_advises(ambula, tmp_path):
    text = ambula("demo", "--out", tmp_path).stdout
    assert "START" in text and "STOP" in text and "This EEG is simulated" in text
    control = json.loads(next(tmp_path.rglob("*free*summary.json")).read_text())["control"]
    assert control["hits"] > control["move_spans"] / 2
    assert control["rest_moving_fraction"] < 0.4
    assert "That is better than chance" in text
    assert "That is better than chance" in (tmp_path / "report.html").read_text()
    assert "Keep the model" in (tmp_path / "report.html").read_text()
    few = altered("recipes/walk.toml", tmp_path, {"sensorimotor27": "central10"})
    ambula("demo", "--out", tmp_path, "--recipe", few, "--skill", 0)
    assert "Recalibrate" in (tmp_path / "report.html").read_text()


def test_a_choice_is_scored_by_its_trials_and_not_as_self_paced(ambula, tmp_path):
    few = {"[signal]": "[signal]\nchannels = 'central10'", '["wheelchair-calibration", ': "["}
    recipe = altered("recipes/wheelchair.toml", tmp_path, few)
    hits = ambula.json("demo", "--out", tmp_path, "--recipe", recipe)["scores"]["hits"]
    report = Report(ambula, tmp_path, tmp_path / "study", "--channels", "central10")
    assert f"{hits} of 20 choices were hits" in report.findings
    assert "false starts" not in report.findings
    trials = report.table("trials")
    assert (
        trials.command == trials.asked.map({"hands": "TURN_LEFT", "feet": "TURN_RIGHT"})
    ).sum() == hits


def test_assists_are_told_apart_from_triggers_before_the_cue(ambula, tmp_path):
    recipe = reach_without_ica(tmp_path)
    scores = ambula.json("demo", "--out", tmp_path, "--recipe", recipe)["scores"]
    assert scores["trials"] == 40
    assert f"{scores['assists']} of 40 " in (tmp_path / "report.html").read_text()


def test_readiness_has_curves_scores_and_clusters(ambula, tmp_path):
    protocol = ["--protocol", "reach-calibration", "--set", "blocks=4"]
    ambula(
        "simulate", "-o", tmp_path / "a.vhdr", *protocol, "--skill", 1, "--sampling-rate", RATE_HZ
    )
    flags = [tmp_path / "a.vhdr", "--recipe", reach_without_ica(tmp_path)]
    score = ambula.json("evaluate", *flags)["readiness"]["score"]
    report = Report(ambula, tmp_path, *flags)
    assert f"movements is {score:.2f}" in report.findings
    assert "That is better than chance" in report.findings
    means = report.table("readiness-scores").groupby("Score, marked").Score.mean()
    assert means[1] > means[0]


def test_readiness_in_noise_is_above_zero_but_no_better_than_chance(ambula, tmp_path):
    samples = np.random.default_rng(1).normal(0, 10, (250 * RATE_HZ, len(NAMES)))
    raw = mne.io.RawArray(1e-6 * samples.T, mne.create_info(NAMES, RATE_HZ, "eeg"))
    raw.set_annotations(mne.Annotations(np.arange(6, 245, 6), 0, "movement_start"))
    raw.save(tmp_path / "noise_raw.fif")
    flags = ["--recipe", reach_without_ica(tmp_path), "--channels", "all"]
    found = ambula.json("evaluate", tmp_path / "noise_raw.fif", *flags)["readiness"]
    assert 0.05 < found["score"] < found["chance_limit"] < found["chance_score"] + 0.15
    assert (
        "no better than chance, which"
        in ambula("evaluate", tmp_path / "noise_raw.fif", *flags).stdout
    )
