"""Real EEG over each kind of link. AMBULA_LIVE_S=120 streams the whole run."""

import json
import os
import random
import subprocess
import sys
import threading
import time
from pathlib import Path

import mne
import numpy as np
import pytest
from rig import (
    Amplifier,
    address_of,
    extra,
    free,
    isolated,
    rest_of_log,
    result_of,
    side_by_side,
    started,
    table,
    wait_for,
)

DURATION_S = int(os.environ.get("AMBULA_LIVE_S", 19))
PEER = [sys.executable, Path(__file__).with_name("lsl_peer.py")]

LINKS = [
    (source, device) for source in ("lsl", "mne-lsl", "rda", "nic") for device in ("tcp:0", "pty")
]


@pytest.fixture(scope="module")
def streamed(ambula, physionet, tmp_path_factory):
    folder = tmp_path_factory.mktemp("streamed")
    *training, played = physionet("S004", 6, 10, 14)
    ambula("train", *training, "--recipe", "physionet-feet", "--window", 2, "-o", folder / "model")
    names = ",".join(channel["name"] for channel in ambula.json("info", played)["channels"])
    (folder / "device.toml").write_text("[commands]\nSTART = 'walk 3'\n[states]\nSTANDING = 'idle'")
    words = ["--device-config", folder / "device.toml"]

    # Importing MNE takes both cores, and a serial link needs one. So no run begins before then.
    all_ready = threading.Barrier(len(LINKS), timeout=50)

    def run_case(case):
        source, device = case
        nic = ["--byte-order", "little", "--nic-extra", "marker,time"] if device == "pty" else []
        server = [
            ambula.path,
            "stream",
            played,
            "--to",
            f"{source}:{'Amp' if source == 'lsl' else 0}",
            *nic,
        ]
        flags = ["--montage", names, "--sampling-rate", 160, *nic] if source == "nic" else []
        if source == "mne-lsl":
            server, flags = [*PEER, "publish", played, 122], ["--markers", "Cues"]
        with (
            isolated(tmp_path_factory.mktemp("lsl")) as inside,
            started(*inside, *server) as amplifier,
            started(*inside, ambula.path, "device-sim", "--listen", device, *words) as machine,
        ):
            flags += [
                "--source",
                address_of(amplifier),
                "--device",
                address_of(machine),
                *words,
                "--arm",
                "--gdf",
            ]
            flags += ["--duration", DURATION_S, "--max-silence", 1]
            all_ready.wait()
            with started(
                *inside, ambula.path, *free(folder / "model", folder / "study", "free"), *flags
            ) as run:
                return result_of(run), rest_of_log(machine)

    return folder, played, side_by_side(run_case, LINKS)


@pytest.mark.parametrize("link", LINKS, ids="-".join)
@pytest.mark.wall_clock
def test_a_stream_drives_the_device_and_replays_to_the_same_bits(ambula, streamed, link):
    folder, played, outcomes = streamed
    result, device_log = outcomes[link].result()
    assert (result["status"], result["faults"], result["lost_samples"]) == (0, [], 0)
    assert device_log[:2] == ["START", "WALKING"] and device_log[-1] == "STANDING"
    assert result["latency_ms"]["p99"] > 0 and not result["simulated"]

    model = extra(result["recording"], "model.safetensors")
    ambula("replay", result["recording"], "--model", model, "--decisions", folder / "again.tsv")
    live, again = (
        [(row["time_s"], row["p_rest"], row["p_move"], row["evidence"]) for row in table(path)]
        for path in (extra(result["recording"], "decisions.tsv"), folder / "again.tsv")
    )
    assert live == again and len(live) == 16 * (DURATION_S - 2) + 1

    sent = mne.io.read_raw(played, verbose="error").get_data(stop=160 * DURATION_S)
    for path in (result["recording"], extra(result["recording"], "eeg.gdf")):
        np.testing.assert_allclose(
            mne.io.read_raw(path, verbose="error").get_data(), sent, atol=1e-9
        )
    events = {e["label"]: e for e in reversed(ambula.json("info", result["recording"])["events"])}
    if link[0] == "mne-lsl":
        assert events["go"]["onset_s"] == pytest.approx(0.5, abs=0.005)
    elif link[0] != "nic":
        assert (events["T0"]["onset_s"], events["T0"]["duration_s"]) == pytest.approx(
            (0, 4.1), abs=0.01
        )
        assert result["control"]["standing_rest_s"] > 4


@pytest.mark.wall_clock
def test_lsl_commands_go_out_and_old_time_stamps_stop_them(ambula, eager_model, tmp_path):
    ambula("simulate", "-o", tmp_path / "a.edf", "--sampling-rate", 128, "--trials", 3)
    with (
        isolated(tmp_path) as inside,
        started(*inside, *PEER, "publish", tmp_path / "a.edf", 20, "old") as amplifier,
        started(*inside, *PEER, "listen") as machine,
    ):
        flags = [
            "--source",
            address_of(amplifier),
            "--device",
            "lsl:Exo",
            "--arm",
            "--max-silence",
            1,
        ]
        with started(*inside, ambula.path, *free(eager_model, tmp_path / "study"), *flags) as run:
            assert result_of(run)["faults"][0]["fault"] == "backlog"
        assert machine.stdout.read().split() == ["START", "STOP"]


def test_a_missing_liblsl_says_how_to_get_it(ambula, monkeypatch, tmp_path):
    monkeypatch.setenv("AMBULA_LIBLSL", str(tmp_path / "none.so"))
    ambula.refuses("check", "--source", "lsl:Amp", naming=["pip install mne-lsl", "AMBULA_LIBLSL"])


@pytest.mark.wall_clock
def test_a_real_device_does_not_move_unarmed(ambula, eager_model, tmp_path):
    with started(ambula.path, "device-sim", "--listen", "tcp:0") as device:
        flags = ["--source", "sim", "--device", address_of(device), "--duration", 2.5]
        result = json.loads(ambula(*free(eager_model, tmp_path), *flags).stdout)
        assert float(table(extra(result["recording"], "decisions.tsv"))[-1]["evidence"]) > 0.3
        assert "--arm" in result["warnings"][0] and "START" not in rest_of_log(device)


def test_arming_a_model_at_chance_takes_an_override_which_is_recorded(ambula, tmp_path):
    ambula("simulate", "-o", tmp_path / "a.edf", "--skill", 0, "--sampling-rate", 128)
    assert not ambula.json(
        "train", tmp_path / "a.edf", "--channels", "Cz", "-o", tmp_path / "model"
    )["above_chance"]
    command = [
        *free(tmp_path / "model", tmp_path / "study")[:-1],
        "--source",
        "sim",
        "--device",
        "sim",
        "--arm",
    ]
    command += ["--speed", "max", "--duration", 4]
    ambula.refuses(*command, naming=["not above chance", "--ignore-chance"])
    assert not (tmp_path / "study").exists()
    log = table(extra(ambula.json(*command, "--ignore-chance")["recording"], "log.tsv"))
    assert {"override", "armed"} <= {row["what"] for row in log}


@pytest.mark.wall_clock
def test_a_killed_run_opens_with_its_events_and_the_study_is_valid_bids(
    ambula, eager_model, tmp_path
):
    study = tmp_path / "study"

    def kill_after(seed):
        amplifier = Amplifier(["C3", "Cz", "C4"])
        with started(ambula.path, "device-sim", "--listen", "tcp:0", "--duration", 60) as device:
            flags = [
                "--source",
                amplifier.address,
                "--device",
                address_of(device),
                "--arm",
                "--session",
                seed,
            ]
            with started(ambula.path, *free(eager_model, study), *flags, "--max-silence", 1) as run:
                wait_for(device, "WALKING")
                time.sleep(random.Random(seed).uniform(1, 3))
                run.kill()
                n_sent = 4 * amplifier.number
            assert wait_for(device, "STANDING") == ["TIMEOUT", "STOPPING"]
        return n_sent

    for seed, n_sent in side_by_side(kill_after, range(6)).items():
        (path,) = study.glob(f"sub-A/ses-{seed}/eeg/*.vhdr")
        info, raw = ambula.json("info", path), mne.io.read_raw(path, verbose="error")
        assert n_sent.result() - 128 <= info["n_samples"] == raw.n_times
        for labels in (
            [event["label"] for event in info["events"]],
            list(raw.annotations.description),
        ):
            assert any(label.endswith("command START") for label in labels)
            assert labels.count("Stimulus/S  7") == pytest.approx(raw.n_times / 32, abs=1)

    (study / "participants.tsv").write_text("participant_id\tgroup\r\nsub-A\tVR\r\n")
    flags = [
        "--subject",
        "sub-B",
        "--source",
        "sim",
        "--device",
        "sim",
        "--speed",
        "max",
        "--duration",
        5,
        "--gdf",
    ]
    ambula("run", "--protocol", "free", "--model", eager_model, "--out", study, *flags)
    assert table(study / "participants.tsv")[1] == {"participant_id": "sub-B", "group": "n/a"}
    with isolated(tmp_path) as inside:
        validator = [
            *map(str, inside),
            Path(sys.executable).with_name("bids-validator-deno"),
            study,
        ]
        verdict = subprocess.run(validator, capture_output=True, text=True)
    assert verdict.returncode == 0 and "sub" in verdict.stdout.lower(), (
        verdict.stdout + verdict.stderr
    )


@pytest.mark.parametrize(
    ("flags", "naming"),
    [
        (["--source", "usb"], ["rda:HOST:PORT"]),
        (["--source", "nic:127.0.0.1:0"], ["--montage"]),
        (["--source", "none"], ["C3"]),
        (["--device", "serial:/no/port"], ["/no/port", "dialout"]),
        (["--device", "tcp:somewhere"], ["HOST:PORT"]),
        (["--device", "serial:/no/port", "--speed", "max"], ["--speed max"]),
        (["--speed", "max"], ["--duration"]),
        (["--subject", "../x"], ["--subject"]),
        (["--max-silence", 60], ["--max-silence"]),
        (["--set", "x=1"], ["--set"]),
    ],
)
def test_a_bad_request_is_refused_and_leaves_nothing(ambula, eager_model, tmp_path, flags, naming):
    usual = {
        "--protocol": "free",
        "--model": eager_model,
        "--source": "sim",
        "--device": "sim",
        "--subject": "A",
    }
    chosen = usual | dict(zip(flags[::2], flags[1::2], strict=True))
    command = ["run", "--out", tmp_path / "study", "--allow-simulated-model"]
    ambula.refuses(*command, *sum(chosen.items(), ()), naming=naming)
    assert not (tmp_path / "study").exists()


def test_check_tells_each_kind_of_bad_channel(ambula, tmp_path):
    time_s = np.arange(2500) / 250
    signals = np.random.default_rng(0).normal(0, 10, (8, len(time_s))) + 9000
    signals[0] = 5
    signals[1, 700] = np.nan
    signals[2] += np.random.default_rng(1).normal(0, 80, len(time_s))
    signals[3] += 40 * np.sqrt(2) * np.sin(2 * np.pi * 60 * time_s)
    header = "time (s),F3,F4,C3,C4,P3,P4,Cz,Pz"
    np.savetxt(
        tmp_path / "a.csv", np.c_[time_s, signals.T], delimiter=",", header=header, comments=""
    )
    result = ambula.check("--source", f"file:{tmp_path / 'a.csv'}")
    channels = result["channels"]
    assert [[kind for kind in ("flat", "railed", "noisy") if c[kind]] for c in channels[:4]] == [
        ["flat"],
        ["railed"],
        ["noisy"],
        [],
    ]
    assert "only noise" in result["doubt"]
    assert (result["verdict"], result["mains_hz"]) == ("bad", 60)
    assert channels[3]["mains_uv"] == pytest.approx(40, rel=0.02)
    assert channels[4]["amplitude_uv"] == pytest.approx(10 * np.sqrt(39 / 125), rel=0.1)
    assert ambula.check("--source", "sim")["verdict"] == "good"

    signals += 40 * np.sin(2 * np.pi * 10 * time_s) * (np.arange(8) > 0)[:, None]  # As alpha would.
    np.savetxt(
        tmp_path / "a.csv", np.c_[time_s, signals.T], delimiter=",", header=header, comments=""
    )
    channels = ambula.check("--source", f"file:{tmp_path / 'a.csv'}")["channels"]
    assert [channel["verdict"] for channel in channels] == ["bad"] * 3 + ["fair"] + ["good"] * 4
