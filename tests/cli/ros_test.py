"""Against a real ROS master and rospy nodes. Each case has a network namespace of its own."""

import json
import shutil
import signal
import subprocess
import threading
import time
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager
from pathlib import Path

import mne
import numpy as np
import pytest
from conftest import Program
from console_client import arm
from rig import (
    address_of,
    extra,
    free,
    own_network,
    rest_of_log,
    result_of,
    side_by_side,
    started,
    table,
    wait_for,
)

pytestmark = pytest.mark.wall_clock

PEER = ["/usr/bin/python3", Path(__file__).with_name("ros_peer.py")]
ON_ROS = ["--source", "ros:/neurodata", "--device", "ros:h3", "--arm", "--max-silence", 1]
AWAIT_MASTER = "until (: </dev/tcp/127.0.0.1/11311) 2>/dev/null; do sleep 0.1; done"
# Asks Ambula's node to end, as `rosnode kill` does.
ROSNODE_KILL = """
from xmlrpc.client import ServerProxy
master = ServerProxy("http://127.0.0.1:11311")
(node,) = dict(master.getSystemState("test")[2][0])["/ambula/neuroprediction"]
ServerProxy(master.lookupNode("test", node)[2]).shutdown("test", "as a test")
"""
SET_TIMEOUT = """
import sys
from xmlrpc.client import ServerProxy
master = ServerProxy("http://127.0.0.1:11311")
master.setParam("test", "/h3/task_controller/command_timeout", float(sys.argv[1]))
"""
# The console's client, inside its network: a request on each line, and an answer to each.
RELAY = """
import http.client, json, sys, urllib.parse
page = urllib.parse.urlsplit(sys.argv[1])
for route, body in map(json.loads, sys.stdin):
    link = http.client.HTTPConnection(page.netloc)
    headers = {"Authorization": "Bearer " + page.fragment}
    link.request("POST" if body else "GET", "/api/" + route, body, headers)
    print(json.dumps(json.load(link.getresponse())), flush=True)
"""
# Those of ROS-Neuro and of Technaid. Nodes connect only if theirs are the same.
MD5_SUMS = {
    "rosneuro_msgs/NeuroHeader": "028bf764a68568ec6c5a90be068a2ef7",
    "rosneuro_msgs/NeuroDataInfo": "6662e2f96240b54d66e954d119b2ab01",
    "rosneuro_msgs/NeuroDataFloat": "32be46802288cbb30589c65e16703676",
    "rosneuro_msgs/NeuroDataInt32": "6607bffc84ab05ea306938c540428f96",
    "rosneuro_msgs/NeuroFrame": "797997e5036eb017437ce855856d3bad",
    "rosneuro_msgs/NeuroEvent": "bf2c8b385ba6522f6af8df2da3585c4c",
    "rosneuro_msgs/NeuroDecoder": "d8400b843e8bd63fce4f038875c96b8d",
    "rosneuro_msgs/NeuroOutput": "0460a5803a75972e2c86e91d64e44fdc",
    "h3_msgs/TaskCommand": "88f3fcfe7dd2fcc45f8a0dedd7fc97b6",
    "h3_msgs/State": "1754db925199a3bf71f290a49b40b780",
}


class Ros:
    """Starts processes in its network, and ends them all."""

    def __init__(self, stack, inside):
        self.stack, self.inside = stack, inside

    def start(self, *command):
        return self.stack.enter_context(started(*self.inside, *command, stdin=subprocess.PIPE))

    def start_master(self, whole=False, h3_timeout_s=0.5):
        self.master = self.start("roscore") if whole else self.start("rosmaster", "--core")
        if whole:  # Killed, it would leave its children behind.
            self.stack.callback(lambda: (self.master.terminate(), self.master.wait(60)))
        assert self.start("bash", "-c", AWAIT_MASTER).wait(60) == 0
        if h3_timeout_s is not None:
            assert self.start(PEER[0], "-c", SET_TIMEOUT, h3_timeout_s).wait(60) == 0

    def peer(self, *arguments):
        peer = self.start(*PEER, *arguments)
        address_of(peer)
        return peer

    def refusal(self, *command):
        began_s = time.monotonic()
        child = self.start(*command)
        stdout, stderr = child.communicate(timeout=60)
        assert (child.returncode, stdout, len(stderr.splitlines())) == (1, "", 1), stderr
        assert time.monotonic() - began_s < 10
        return stderr


@contextmanager
def ros_in(folder):
    settings = [
        "--unset=ROS_NAMESPACE",
        "ROS_MASTER_URI=http://127.0.0.1:11311",
        "ROS_HOSTNAME=127.0.0.1",
        f"ROS_HOME={folder}",
    ]
    with own_network(*settings) as inside, ExitStack() as stack:
        yield Ros(stack, inside)


def inject(peer, fault):
    print(fault, file=peer.stdin, flush=True)


def heard_by(listener):
    time.sleep(0.5)
    listener.kill()
    messages = [json.loads(line) for line in listener.stdout]
    events = [(m["event"], m["description"]) for m in messages if "event" in m]
    return [m for m in messages if "soft" in m], events


@pytest.fixture(scope="module")
def eeg(ambula, tmp_path_factory):
    path = tmp_path_factory.mktemp("eeg") / "a.vhdr"
    ambula("simulate", "-o", path, "--skill", 1, "--sampling-rate", 128, "--trials", 4)
    return path


def test_the_definitions_have_the_published_md5_sums():
    assert json.loads(subprocess.check_output([*PEER, "md5"])) == MD5_SUMS


def test_frames_come_out_as_predictions_and_h3_commands(ambula, eager_model, eeg, tmp_path):
    (tmp_path / "h3.toml").write_text("commands.START = 'WALK_SPEED_3'")
    with ros_in(tmp_path) as ros:
        ros.start_master(whole=True)
        listener, h3, _ = ros.peer("listen"), ros.peer("h3"), ros.peer("amplifier", eeg)
        flags = [*ON_ROS, "--duration", 6, "--device-config", tmp_path / "h3.toml"]
        result = result_of(ros.start(ambula.path, *free(eager_model, tmp_path / "study"), *flags))
        outputs, events = heard_by(listener)
        assert (result["status"], result["faults"], result["stderr"]) == (0, [], "")
        assert rest_of_log(h3) == ["51", "3", "WALKING", "0", "STOPPING", "STANDING", "52"]
    assert [text for code, text in events if text.startswith(("armed", "command", "device"))] == [
        "armed",
        "command START",
        "device WALKING",
        "command STOP",
        "device STOPPING",
        "device STANDING",
    ]

    ambula("replay", result["recording"], "--model", eager_model, "--decisions", tmp_path / "2.tsv")
    live, again = (
        [(row["time_s"], row["p_rest"], row["p_move"], row["evidence"]) for row in table(path)]
        for path in (extra(result["recording"], "decisions.tsv"), tmp_path / "2.tsv")
    )
    assert live == again
    live.pop()  # The STOP at the end of the run decodes no window, and so is no prediction.
    assert len(live) == 16 * 5.5 + 1
    assert len(outputs) > 16 * 4  # A subscriber takes a moment to connect.
    for output, (time_s, *p, _) in zip(outputs, live[-len(outputs) :], strict=True):
        assert output["seq"] == 100 + 16 * float(time_s)
        assert output["soft"] == list(np.float32(np.float64(p)))
        assert output["hard"] == list(np.eye(2)[np.argmax(output["soft"])])
        assert (output["names"], output["classes"]) == (["rest", "move"], [783, 10002])

    sent, kept = (mne.io.read_raw(path, verbose="error") for path in (eeg, result["recording"]))
    assert kept.ch_names == [*sent.ch_names, "sens1", "trigger:1"]
    np.testing.assert_array_equal(kept.get_data()[:-2], sent.get_data(stop=6 * 128))
    info = ambula.json("info", result["recording"])
    assert info["channels"][-2]["mean_uv"] == 500 and info["channels"][-1]["kind"] == "trigger"
    triggers = np.fromfile(Path(result["recording"]).with_suffix(".eeg"), "<f4")
    assert list(triggers.reshape(6 * 128, -1)[::8, -1]) == list(range(1, 97))
    (onset_s,) = [event["onset_s"] for event in info["events"] if event["label"] == "786"]
    assert onset_s == pytest.approx(1.75, abs=0.1)
    assert not any(event["label"].startswith("ros/") for event in info["events"])


def test_steps_are_sent_once_each_and_phases_go_out_as_codes(ambula, tmp_path):
    phases = "".join(
        f"[[phases]]\nname = '{leg}'\nevent = {code}\ncommand = 'STEP_{leg}'\nuntil = 'standing'\n"
        for leg, code in (("LEFT", 702), ("RIGHT", 704))
    )
    (tmp_path / "steps.toml").write_text("version = 1\neeg = false\n" + phases)
    with ros_in(tmp_path) as ros:
        ros.start_master()
        listener, h3 = ros.peer("listen"), ros.peer("h3")
        flags = ["--protocol", tmp_path / "steps.toml", "--out", tmp_path / "study", "--json"]
        flags += ["--subject", "A", "--source", "none", "--device", "ros:h3", "--arm"]
        assert result_of(ros.start(ambula.path, "run", *flags))["faults"] == []
        codes = [code for code, _ in heard_by(listener)[1] if code % 0x8000]
        assert codes == [702, 702 + 0x8000, 704, 704 + 0x8000]
        assert rest_of_log(h3) == ["51", "24", "LEFT", "STANDING", "23", "RIGHT", "STANDING", "52"]


def test_the_same_leg_twice_steps_with_each_leg_in_turn(ambula: Program, tmp_path: Path) -> None:
    phase = "[[phases]]\nname = 'step {}'\ncommand = 'STEP_LEFT'\nuntil = 'standing'\n"
    phases = "".join(map(phase.format, range(3)))
    (tmp_path / "steps.toml").write_text("version = 1\neeg = false\n" + phases)
    with ros_in(tmp_path) as ros:
        ros.start_master()
        h3 = ros.peer("h3")
        flags = ["--protocol", tmp_path / "steps.toml", "--out", tmp_path / "study", "--json"]
        flags += ["--subject", "A", "--source", "none", "--device", "ros:h3", "--arm"]
        assert result_of(ros.start(ambula.path, "run", *flags))["faults"] == []
        legs = [entry for entry in rest_of_log(h3) if entry in ("LEFT", "RIGHT")]
        assert legs == ["LEFT", "RIGHT", "LEFT"]
    log = table(next(tmp_path.rglob("*_log.tsv")))
    told = [row["detail"].split()[-2] for row in log if row["detail"].startswith("notice")]
    sent = [row["detail"] for row in log if row["detail"].startswith("STEP_")]
    assert told == [leg.lower() for leg in legs] and sent == [f"STEP_{leg}" for leg in legs]


def test_a_long_time_out_and_an_open_panel_are_refused_but_a_killed_panel_is_not(
    ambula: Program, eager_model: Path, tmp_path: Path
) -> None:
    run = [ambula.path, *free(eager_model, tmp_path / "study"), "--duration", 1]
    run += ["--source", "sim", "--device", "ros:h3", "--max-silence", 1]
    with ros_in(tmp_path) as ros:
        ros.start_master(h3_timeout_s=None)
        h3 = ros.peer("h3")
        assert "not set to a number, which means 3 s" in ros.refusal(*run)
        ros.start(PEER[0], "-c", SET_TIMEOUT, 3).wait(60)
        message = ros.refusal(*run)
        assert "up to 6 s" in message and "h3_task_controller.yaml" in message
        ros.start(PEER[0], "-c", SET_TIMEOUT, 0.5).wait(60)
        panel = ros.peer("panel")
        assert "Close the rqt_h3 panel" in ros.refusal(*run)
        assert rest_of_log(h3) == []
        panel.kill()  # The master goes on listing it.
        ros.peer("h3")
        assert result_of(ros.start(*run))["faults"] == []


def test_any_run_can_publish_its_predictions(ambula, eager_model, tmp_path):
    with ros_in(tmp_path) as ros:
        ros.start_master()
        listener = ros.peer("listen", "/smr/neuroprediction/raw")
        flags = ["--source", "sim", "--device", "sim", "--duration", 3]
        flags += ["--ros-output", "/smr/neuroprediction/raw"]
        result_of(ros.start(ambula.path, *free(eager_model, tmp_path / "study"), *flags))
        assert len(heard_by(listener)[0]) > 16


def kill_master(ros):
    ros.master.kill()


def miss_a_stop(ros: Ros) -> None:
    inject(ros.h3, "misses a stop")
    time.sleep(0.5)
    ros.run.send_signal(signal.SIGINT)


# How to cause each during a walk, the faults of which one must come first, and its detail.
MASTER = ("source_lost", "no_reply")
FAULTS = {
    "publisher killed": (lambda ros: ros.amplifier.kill(), ("source_lost", "no_samples"), ""),
    "second publisher": (lambda ros: ros.peer("amplifier", ros.eeg), ("source_lost",), "new pub"),
    "skip": (lambda ros: inject(ros.amplifier, "skip"), ("lost_samples",), "about 24"),
    "short": (lambda ros: inject(ros.amplifier, "short"), ("source_lost",), "claims 8 samples"),
    "relabel": (lambda ros: inject(ros.amplifier, "relabel"), ("source_lost",), "other channels"),
    "SIGINT": (lambda ros: ros.run.send_signal(signal.SIGINT), ("interrupted",), ""),
    "roscore ended": (lambda ros: ros.master.terminate(), MASTER, "master"),
    "master killed": (kill_master, MASTER, "master has gone"),
    "master killed, H3 alone": (kill_master, ("no_reply",), "master has gone"),
    "master killed, source alone": (kill_master, ("source_lost",), "master has gone"),
    "master frozen": (lambda ros: ros.master.send_signal(signal.SIGSTOP), MASTER, "not answer"),
    "rosnode kill": (lambda ros: ros.start(PEER[0], "-c", ROSNODE_KILL), MASTER, "told to end"),
    "stale": (lambda ros: inject(ros.h3, "stale"), ("no_reply",), "are old"),
    "unplugged": (lambda ros: inject(ros.h3, "unplugged"), ("no_reply",), "lost the H3"),
    "joint": (lambda ros: inject(ros.h3, "joint"), ("device_fault",), "failed joint"),
    "missed stop": (miss_a_stop, ("interrupted",), ""),
    "panel": (lambda ros: ros.peer("panel", 1), ("device_fault",), "another node publishes"),
    "H3 killed": (lambda ros: ros.h3.kill(), ("no_reply",), ""),
}
UNCONFIRMED = ("stale", "unplugged", "joint", "H3 killed")


def freeze(ros):
    ros.run.send_signal(signal.SIGSTOP)
    ros.log = wait_for(ros.h3, "STANDING")
    ros.run.send_signal(signal.SIGCONT)


@pytest.fixture(scope="module")
def outcomes(ambula, eager_model, eeg, tmp_path_factory):
    def run_case(case):
        with ros_in(folder := tmp_path_factory.mktemp("ros")) as ros:
            ros.eeg, ros.log = eeg, []
            flags = ["--arm", "--max-silence", 1, "--duration", 30]
            ros.start_master(whole=case == "roscore ended")
            ros.amplifier = ros.peer("amplifier", eeg)
            flags += ["--source", "sim" if case.endswith("H3 alone") else "ros:/neurodata"]
            if case.endswith("source alone"):
                ros.h3 = ros.start(ambula.path, "device-sim", "--listen", "tcp:0")
                flags += ["--device", address_of(ros.h3)]
            else:
                ros.h3 = ros.peer("h3")
                flags += ["--device", "ros:h3"]
            all_ready.wait()  # Starting Python takes the cores that a run needs.
            ros.run = ros.start(ambula.path, *free(eager_model, folder / "study"), *flags)
            # Or a run that never walks would leave the test waiting.
            threading.Thread(target=lambda: (ros.run.wait(), time.sleep(2), ros.h3.kill())).start()
            wait_for(ros.h3, "WALKING")
            (freeze if case == "freeze" else FAULTS[case][0])(ros)
            began_s = time.monotonic()
            result = result_of(ros.run) | {"ended_s": time.monotonic() - began_s}
            return result, ros.log + rest_of_log(ros.h3)

    cases, futures = [*FAULTS, "freeze"], {}
    for first in range(0, len(cases), 6):
        all_ready = threading.Barrier(len(cases[first : first + 6]), timeout=120)
        futures |= side_by_side(run_case, cases[first : first + 6])
    return futures


@pytest.mark.parametrize("case", FAULTS)
def test_a_fault_ends_the_run_safely(outcomes, case):
    result, log = outcomes[case].result()
    _, causes, detail = FAULTS[case]
    assert result["status"] == 3 and result["ended_s"] < 15
    assert result["faults"][0]["fault"] in causes and detail in result["faults"][0]["detail"]
    assert len(result["stderr"].splitlines()) == 1
    if case in UNCONFIRMED:
        assert "NOT CONFIRMED" in result["stderr"] and ("0" in log or case == "H3 killed")
    else:
        assert result["device_stands"]
        assert log[0] in ("0", "STOP", *["52"] * (case == "panel")) and "STANDING" in log
    assert not {"START", "TIMEOUT", "WALKING"} & set(log)
    assert case == "panel" or "1" not in log


def test_a_stop_that_the_h3_missed_is_forwarded_again(outcomes: dict[str, Future]) -> None:
    assert outcomes["missed stop"].result()[1][:4] == ["0", "51", "0", "STOPPING"]


def test_a_frozen_ambula_ceases_to_repeat_the_walk_and_does_not_resume_it(outcomes):
    result, log = outcomes["freeze"].result()
    assert result["status"] == 3 and log[:2] == ["TIMEOUT", "STOPPING"] and "WALKING" not in log


def test_the_console_runs_again_with_a_new_master(ambula, eager_model, eeg, tmp_path):
    def ask(route, body=None):
        print(json.dumps([route, None if body is None else json.dumps(body)]), file=relay.stdin)
        relay.stdin.flush()
        return json.loads(relay.stdout.readline())

    def await_run(condition):
        for _ in range(300):
            if condition(run := ask("state")["run"]):
                return run
        raise AssertionError(run)

    with ros_in(tmp_path) as ros:
        server = ros.start(ambula.path, "serve", "--study", tmp_path / "study", "--port", 0)
        relay = ros.start(PEER[0], "-c", RELAY, server.stdout.readline().split()[1])
        shutil.copy(eager_model, tmp_path / "study/model")
        links = {"source": "ros:/neurodata", "device": "ros:h3", "max_silence_s": 1}
        ask("setup", {"subject": "A"} | links)
        for _ in range(2):
            assert "roscore" in ask("check", {})["error"]
            ros.start_master()
            h3, amplifier = ros.peer("h3"), ros.peer("amplifier", eeg)
            assert "error" not in ask("check", {})
            assert "error" not in ask(
                "run", {"protocol": "free", "model": "model", "allow_simulated_model": True}
            )
            arm(ask)
            await_run(lambda run: run["device_state"] == "WALKING")
            ros.master.kill()
            await_run(lambda run: run["awaits"] == "amplifier")
            ask("end", {"now": True})
            run = await_run(lambda run: run["ended"])
            assert run["summary"]["faults"][0]["fault"] in MASTER
            assert wait_for(h3, "52") == ["51", "1", "WALKING", "0", "STOPPING", "STANDING"]
            assert rest_of_log(h3) == []
            amplifier.kill()


def test_bad_settings_and_a_missing_or_frozen_master_are_refused_at_once(ambula, tmp_path):
    check = [ambula.path, "check", "--source", "ros:/neurodata"]
    with ros_in(tmp_path) as ros:
        assert "roscore" in ros.refusal(*check)
        assert "http://HOST:PORT" in ros.refusal("ROS_MASTER_URI=nonsense", *check)
        assert "ROS_NAMESPACE" in ros.refusal("ROS_NAMESPACE=a b", *check)
        ros.start_master()
        assert "topic of its own" in ros.refusal(*check, "--markers", "/neurodata")
        ros.master.send_signal(signal.SIGSTOP)
        assert "roscore" in ros.refusal(*check)


# The peer, the source or the device, and what the message must name.
REFUSALS = {
    "no publisher": (["amplifier"], "ros:/eeg", "NeuroFrame: /neurodata"),
    "other type": (["h3"], "ros:/h3/robot_states", "carries h3_msgs/State"),
    "old ROS-Neuro": (["amplifier", "v1"], "ros:/neurodata", "rosmsg md5"),
    "malformed": (["amplifier", "short"], "ros:/neurodata", "Correct the node"),
    "bad name": (["listen"], "ros:a b", "no ROS topic"),
    "no H3": (["listen"], "ros:h3", "nothing publishes /h3/robot_states"),
    "seated": (["h3", "seated"], "ros:h3", "Bring it to stand"),
    "torque mode": (["h3", "torque"], "ros:h3", "set_control_type"),
    "unplugged": (["h3", "unplugged"], "ros:h3", "cable"),
    "app": (["h3", "app"], "ros:h3", "keeps command"),
}


@pytest.fixture(scope="module")
def refusals(ambula, eager_model, eeg, tmp_path_factory):
    def run_case(case):
        (role, *faults), address, _ = REFUSALS[case]
        links = ["sim", address] if address == "ros:h3" else [address, "sim"]
        with ros_in(folder := tmp_path_factory.mktemp("ros")) as ros:
            ros.start_master()
            peer = ros.peer(role, *[eeg] * (role == "amplifier"), *faults)
            all_ready.wait()
            flags = ["--source", links[0], "--device", links[1], "--duration", 1]
            message = ros.refusal(ambula.path, *free(eager_model, folder / "study"), *flags)
            assert not (folder / "study").exists()
            time.sleep(0.5)
            return message, rest_of_log(peer)

    all_ready = threading.Barrier(5, timeout=120)
    return side_by_side(run_case, REFUSALS)


@pytest.mark.parametrize("case", REFUSALS)
def test_a_link_that_is_not_ready_is_refused_with_its_cause(refusals, case):
    message, log = refusals[case].result()
    assert REFUSALS[case][2] in message
    assert [entry for entry in log if entry.isdigit()] == (["51", "52"] if case == "app" else [])


def test_without_the_plugin_the_message_says_how_to_get_it(ambula, tmp_path):
    (tmp_path / "bin").mkdir()
    alone = shutil.copy(ambula.path, tmp_path / "bin")
    check = [alone, "check", "--source", "ros:/neurodata"]
    assert b"ros" not in subprocess.check_output(["ldd", alone])
    with ros_in(tmp_path) as ros:
        assert "apt-get install libroscpp-dev" in ros.refusal(*check)
        build = Path(ambula.path).parents[1]
        install = ["cmake", "--install", build, "--component", "ros", "--prefix", tmp_path]
        subprocess.run(install, check=True)
        assert "roscore" in ros.refusal(*check)
