"""Networks and transfer, on simulated people."""

import signal
import subprocess
import time

import pytest
from safetensors.numpy import load_file

FLAGS = ["--decoder", "eegnet", "--channels", "central10", "--window", 1]


@pytest.fixture(scope="module")
def days(ambula, tmp_path_factory):
    folder = tmp_path_factory.mktemp("days")
    for day, rate in ((1, 128), (2, 128), (3, 160)):
        flags = ["--day", day, "--seed", day, "--sampling-rate", rate, "--skill", 1, "--trials", 10]
        ambula("simulate", "-o", folder / f"{day}.edf", *flags)
    return sorted(folder.iterdir())


@pytest.fixture(scope="module")
def generic(ambula, days):
    path = days[0].with_name("generic.model")
    summary = ambula.json("train", *days[:2], *FLAGS, "--epochs", 25, "-o", path)
    assert summary["above_chance"] and 0 < summary["epochs"] <= 25
    assert summary["windows_per_second"] > 0
    return path


@pytest.mark.parametrize(
    ("tune", "changed"),
    [
        ("none", set()),
        ("last3", {"separable", "pointwise", "norm2", "head"}),
        ("all", {"spatial", "temporal", "norm1", "separable", "pointwise", "norm2", "head"}),
    ],
)
def test_tuning_changes_only_its_layers(ambula, days, generic, tmp_path, tune, changed):
    flags = ["--from", generic, "--tune", tune, "--epochs", 2, "-o", tmp_path / "model"]
    assert ambula.json("train", days[2], *flags)["above_chance"]
    before, after = load_file(generic), load_file(tmp_path / "model")
    assert {name.split(".")[0] for name in before if (before[name] != after[name]).any()} == changed
    assert len(ambula.json("info", tmp_path / "model")["training_files"]) == 3


def test_a_network_drives_the_loop(ambula, days, generic):
    control = ambula.json("replay", days[2], "--model", generic)["control"]
    assert control["hits"] > control["move_spans"] / 2


def test_a_transfer_that_would_mislead_is_refused(ambula, days, generic, tmp_path):
    ambula.refuses("evaluate", days[0], "--from", generic, naming=[days[0], "flatter"])
    ambula.refuses("evaluate", days[2], "--from", generic, "--window", 2, naming=["window"])
    ambula.refuses("evaluate", days[2], "--from", generic, "--tune", "x", naming=["last3"])
    ambula.refuses("evaluate", days[2], "--tune", "all", naming=["--from"])
    ambula.refuses("train", days[2], "--from", generic, "-o", generic, naming=["lost"])
    ambula("train", days[0], "--channels", "Cz", "--decoder", "tangent", "-o", tmp_path / "tangent")
    ambula.refuses("evaluate", days[2], "--from", tmp_path / "tangent", naming=["eegnet"])


@pytest.mark.parametrize("decoder", ["tgcn", "phinet"])
def test_the_other_networks_learn_and_can_be_tuned(ambula, days, tmp_path, decoder):
    model = tmp_path / "model"
    flags = [*FLAGS[2:], "--decoder", decoder, "--epochs", 10, "-o", model]
    assert ambula.json("train", *days[:2], *flags)["above_chance"]
    flags = ["--from", model, "--tune", "last3", "--epochs", 2]
    assert ambula.json("evaluate", days[2], *flags)["above_chance"]


def test_phinet_learns_from_unlabelled_recordings(ambula, days, tmp_path):
    (tmp_path / "brief.toml").write_text("decoder = { name = 'phinet', pretraining_epochs = 3 }")
    command = ["train", days[0], *FLAGS[2:], "--epochs", 1]
    phinet = [*command, "--recipe", tmp_path / "brief.toml", "-o"]
    ambula(*phinet, tmp_path / "plain")
    ambula(*phinet, tmp_path / "more", "--unlabelled", days[2])
    plain, more = (load_file(tmp_path / name)["spatial.weights"] for name in ("plain", "more"))
    assert abs(plain - more).max() > 0.01
    ambula.refuses("evaluate", days[2], "--from", tmp_path / "more", naming=["flatter"])
    ambula.refuses(*phinet, tmp_path / "x", "--unlabelled", days[0], naming=["same samples"])
    ambula.refuses("evaluate", days[0], "--unlabelled", days[1], naming=["phinet"])


def test_ctrl_c_leaves_the_old_model(ambula, days, tmp_path):
    (tmp_path / "endless.toml").write_text(
        "[decoder]\nname = 'eegnet'\nepochs = 99999\npatience = 0"
    )
    (tmp_path / "model").write_text("old")
    command = ["train", days[0], "--recipe", tmp_path / "endless.toml", "-o", tmp_path / "model"]
    # A background job inherits an ignored SIGINT.
    with subprocess.Popen(
        [ambula.path, *command], preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    ) as child:
        while child.poll() is None and not list(tmp_path.glob("*.partial")):
            time.sleep(0.01)
        time.sleep(0.2)
        child.send_signal(signal.SIGINT)
    assert child.returncode == -signal.SIGINT
    assert (tmp_path / "model").read_text() == "old" and not list(tmp_path.glob("*.partial"))
