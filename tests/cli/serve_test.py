"""The console's guards, on a server of the test's own."""

import http.client
import json
import resource
import select
import shutil
import socket
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from types import SimpleNamespace
from typing import Any
from urllib.parse import urlsplit

import pytest
from conftest import Program
from console_client import arm
from rig import Amplifier, address_of, extra, started, table, wait_for


@pytest.fixture
def console(ambula, eager_model, tmp_path, request):
    """Its parameter, if it has one, is the server's limit of open files."""
    study = tmp_path / "study"
    limit = ["prlimit", f"--nofile={request.param}"] if hasattr(request, "param") else []
    with started(*limit, ambula.path, "serve", "--study", study, "--port", 0) as server:
        operator, participant = (urlsplit(server.stdout.readline().split()[1]) for _ in range(2))
        shutil.copy(eager_model, study / "eager.model")

        def ask(route, body=None, token=operator.fragment, **headers):
            link = http.client.HTTPConnection(operator.hostname, operator.port, timeout=30)
            text = body if isinstance(body, str | None) else json.dumps(body)
            link.request(
                "GET" if body is None else "POST",
                route,
                text,
                {"Authorization": f"Bearer {token}", **headers},
            )
            response = link.getresponse()
            content = response.read()
            is_json = response.getheader("Content-Type") == "application/json"
            return response.status, json.loads(content) if is_json else response.headers

        yield SimpleNamespace(
            ask=ask,
            api=lambda route, body=None: ask(f"/api/{route}", body)[1],
            study=study,
            address=operator,
            participant=participant.fragment,
            server=server,
        )


def walk(console, device="sim"):
    console.ask("/api/setup", {"subject": "A", "max_silence_s": 1, "device": device})
    assert console.ask("/api/run", {"protocol": "free", "model": "eager.model"})[0] == 200
    arm(console.api)
    return await_run(console, lambda run: run["device_state"] == "WALKING")


def await_run(
    console: SimpleNamespace, condition: Callable[[dict[str, Any]], object]
) -> dict[str, Any]:
    for _ in range(300):
        if condition(run := console.ask("/api/state")[1]["run"]):
            return run
    raise AssertionError(run)


@pytest.mark.wall_clock
def test_the_operator_walks_the_device_only_while_it_is_armed(console):
    def commands():
        notes = console.ask("/api/state")[1]["run"]["notes"]
        return [note["in_words"] for note in notes if note["what"] == "command"]

    console.ask("/api/setup", {"subject": "A", "max_silence_s": 1})
    assert console.ask("/api/run", {"protocol": "manual"})[0] == 200
    console.ask("/api/walk", {})
    assert console.ask("/api/walk", {}, console.participant)[0] == 403
    arm(console.api)
    armed_s = console.ask("/api/state")[1]["run"]["time_s"]
    assert await_run(console, lambda run: run["time_s"] > armed_s + 2)["device_stands"]
    assert commands() == []
    for ending in ("/api/stand", "/api/stop"):
        assert console.api("walk", {}) == {}
        await_run(console, lambda run: run["device_state"] == "WALKING")
        console.ask(ending, {})
        run = await_run(console, lambda run: run["device_stands"])
        assert run["armed"] == (ending == "/api/stand")
    console.ask("/api/walk", {})
    assert await_run(console, lambda now: now["time_s"] > run["time_s"] + 2)["device_stands"]


def faults_of(run: dict[str, Any]) -> list[str]:
    return [entry["fault"] for entry in run["latched"]]


@contextmanager
def connections(
    console: SimpleNamespace, count: int, *beginnings: bytes
) -> Iterator[list[socket.socket]]:
    """Opens that many to the console. Each sends one of `beginnings`, and reads nothing."""
    _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))
    with ExitStack() as stack:
        links = []
        for index in range(count):
            link = socket.create_connection((console.address.hostname, console.address.port), 30)
            links.append(stack.enter_context(link))
            link.sendall(beginnings[index % len(beginnings)])
        yield links


def request_bytes(line: str, token: str) -> bytes:
    return f"{line} HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {token}\r\n\r\n".encode()


@contextmanager
def heartbeat(console: SimpleNamespace) -> Iterator[list[int | Exception]]:
    """Asks for the state as the page does, on one connection, and gives every answer's status."""
    link = http.client.HTTPConnection(console.address.netloc, timeout=30)
    statuses, is_over = [], threading.Event()

    def beat() -> None:
        headers = {"Authorization": f"Bearer {console.address.fragment}"}
        link.request("GET", "/api/state", headers=headers)
        with link.getresponse() as response:
            response.read()
            statuses.append(response.status)

    def keep_beating() -> None:
        try:
            while not is_over.is_set():
                beat()
        except (OSError, http.client.HTTPException) as error:
            statuses.append(error)

    beat()
    (thread := threading.Thread(target=keep_beating)).start()
    try:
        yield statuses
    finally:
        is_over.set()
        thread.join()


def test_only_the_pages_are_open_and_only_on_loopback(console):
    assert console.address.hostname == "127.0.0.1" and len(console.address.fragment) == 32
    for page in ("/", "/display"):
        status, headers = console.ask(page, token="")
        assert status == 200 and "frame-ancestors 'none'" in headers["Content-Security-Policy"]
    assert console.ask("/../eager.model")[0] == console.ask("/eager.model")[0] == 404
    for token in ("", "0" * 32, console.address.fragment[:-1]):
        assert (
            console.ask("/api/state", token=token)[0]
            == console.ask("/api/display", token=token)[0]
            == 401
        )


def test_another_host_or_origin_is_refused(console):
    own = console.address.netloc
    assert console.ask("/api/state", Origin=f"http://{own}")[0] == 200
    for headers in (
        {"Host": "lab.invalid"},
        {"Host": "127.0.0.1.lab.invalid"},
        {"Origin": "http://lab.invalid"},
        {"Origin": "null"},
    ):
        assert console.ask("/api/stop", {}, **headers)[0] == console.ask("/", **headers)[0] == 403


def test_the_participants_token_cannot_command_or_read_the_study(console):
    assert console.ask("/api/display", token=console.participant)[0] == 200
    routes = (
        "arm disarm leave run end tune setup train pause resume mark check report questionnaire"
    )
    for route in routes.split():
        assert console.ask(f"/api/{route}", {}, token=console.participant)[0] == 403
    for route in ("state", "catalogue", "history", "signal"):
        assert console.ask(f"/api/{route}", token=console.participant)[0] == 403


def test_paths_stay_inside_the_study(console, eager_model):
    outside = console.study.with_name("outside.model")
    shutil.copy(eager_model, outside)
    (console.study / "link.model").symlink_to(outside)
    console.ask("/api/setup", {"subject": "A"})
    for path in ("../outside.model", str(outside), "link.model"):
        for route, body in (
            ("run", {"protocol": "free", "model": path}),
            ("run", {"protocol": path}),
            ("train", {"runs": [path]}),
            ("setup", {"subject": "A", "source": f"file:{path}"}),
            ("setup", {"subject": "A", "recipe": path}),
            ("setup", {"subject": "A", "device_config": path}),
        ):
            status, answer = console.ask(f"/api/{route}", body)
            assert status == 400 and "study's folder" in answer["error"]
    assert console.ask("/api/setup", {"subject": "../A"})[0] == 400


def test_large_and_malformed_requests_are_refused(console):
    assert console.ask("/api/setup", "", **{"Content-Length": "70000"})[0] == 413
    assert console.ask("/api/state", Padding="x" * 9000)[0] == 431
    for body in ("{", "[" * 30_000, "[]", '{"subject": 1}'):
        assert console.ask("/api/setup", body)[0] == 400
    assert console.ask("/api/stop", "{")[0] == 200


@pytest.mark.wall_clock
def test_a_silent_operator_stops_the_device_and_a_stuck_browser_delays_nothing(ambula, console):
    stuck = [
        socket.create_connection((console.address.hostname, console.address.port)) for _ in range(8)
    ]
    stuck[0].sendall(b"GET /api/sta")
    stuck[1].sendall(b"GET /display HTTP/1.1\r\nHost: localhost\r\n\r\n" * 500)
    walk(console)
    assert console.ask("/api/tune", {"stop": 0.9})[0] == 400
    assert console.ask("/api/tune", {"speed": 2})[0] == 200
    assert console.ask("/api/run", {"protocol": "calibration"})[0] == 400
    for _ in range(80):  # The participant's page is no operator.
        console.ask("/api/display", token=console.participant)
    run = console.ask("/api/state")[1]["run"]
    assert [entry["fault"] for entry in run["latched"]] == ["operator_lost"]
    console.server.terminate()
    assert console.server.wait(30) == 0

    recording = console.study / run["summary"]["recording"]
    ambula(
        "replay",
        recording,
        "--model",
        console.study / "eager.model",
        "--decisions",
        console.study / "a.tsv",
    )
    live, again = (
        [row["evidence"] for row in table(path) if row["p_move"]]
        for path in (extra(recording, "decisions.tsv"), console.study / "a.tsv")
    )
    assert live == again


IDLE = b""
SLOW_HEADERS = b"POST /api/stop HTTP/1.1\r\nHost: localhost\r\nAuthoriz"
SLOW_BODY = b"POST /api/setup HTTP/1.1\r\nHost: localhost\r\nContent-Length: 900\r\n\r\n{"
SLOW_READER = b"GET /display HTTP/1.1\r\nHost: localhost\r\n\r\n" * 20


@pytest.mark.parametrize(
    ("console", "count"), [(1024, 64), (1024, 2000), (128, 500)], indirect=["console"]
)
@pytest.mark.wall_clock
def test_idle_and_slow_connections_keep_out_neither_stop_nor_the_heartbeat(
    console: SimpleNamespace, count: int
) -> None:
    walk(console)
    kinds = [IDLE] if count == 64 else [IDLE, SLOW_HEADERS, SLOW_BODY, SLOW_READER]
    with heartbeat(console) as statuses, connections(console, count, *kinds):
        run = console.ask("/api/state")[1]["run"]
        assert (run["device_state"], faults_of(run)) == ("WALKING", [])
        assert console.ask("/api/stop", {})[0] == 200
        assert faults_of(await_run(console, lambda run: run["device_stands"])) == ["emergency_stop"]
        assert console.ask("/", token="")[0] == 200
        # The run still has descriptors for its files.
        console.ask("/api/end", {})
        run = await_run(console, lambda run: run["ended"])
        assert extra(console.study / run["summary"]["recording"], "summary.json").exists()
    assert set(statuses) == {200}


@pytest.mark.wall_clock
def test_a_stop_whose_body_is_slow_outlasts_any_number_of_strangers(
    console: SimpleNamespace,
) -> None:
    walk(console)
    stop = request_bytes("POST /api/stop", console.address.fragment)
    with (
        heartbeat(console),
        connections(console, 1, stop[:-2] + b"Content-Length: 2\r\n\r\n") as (link,),
        connections(console, 1500, IDLE),
    ):
        console.ask("/", token="")  # By its answer, all that came before it have been let in.
        link.sendall(b"{}")
        assert link.recv(4096).startswith(b"HTTP/1.1 200")
        assert faults_of(console.ask("/api/state")[1]["run"]) == ["emergency_stop"]


@pytest.mark.wall_clock
def test_requests_that_wait_for_a_lock_fill_only_their_own_lane(console: SimpleNamespace) -> None:
    with socket.create_server(("127.0.0.1", 0)) as silent_amplifier:
        source = f"rda:127.0.0.1:{silent_amplifier.getsockname()[1]}"
        console.ask("/api/setup", {"subject": "A", "source": source})
        check = request_bytes("POST /api/check", console.address.fragment)
        with connections(console, 70, check) as links:
            (refused, *_), _, _ = select.select(links, [], [], 30)
            assert refused.recv(4096).startswith(b"HTTP/1.1 503")
            assert console.ask("/api/stop", {})[0] == console.ask("/api/state")[0] == 200
            assert console.ask("/api/display", token=console.participant)[0] == 200
            assert len(select.select(links, [], [], 0)[0]) < 20  # The rest still wait.


@pytest.mark.wall_clock
def test_many_displays_keep_out_neither_stop_nor_the_heartbeat(console: SimpleNamespace) -> None:
    walk(console)
    polls = request_bytes("GET /api/display", console.participant) * 20
    with heartbeat(console) as statuses, connections(console, 100, polls):
        assert console.ask("/api/stop", {})[0] == 200
        assert faults_of(console.ask("/api/state")[1]["run"]) == ["emergency_stop"]
    assert set(statuses) == {200}


def test_requests_may_come_in_pieces_or_together(console: SimpleNamespace) -> None:
    requests = request_bytes("GET /api/state", console.address.fragment) + request_bytes(
        "GET /api/state", "old"
    )
    with connections(console, 1, requests[:30]) as (link,):
        console.ask("/", token="")
        link.sendall(requests[30:])
        link.shutdown(socket.SHUT_WR)
        answers = link.makefile("rb").read()
    assert [part[:3] for part in answers.split(b"HTTP/1.1 ")[1:]] == [b"200", b"401"]


@pytest.mark.wall_clock
def test_the_participants_token_stops_a_walk_and_a_strangers_does_not(
    console: SimpleNamespace,
) -> None:
    walk(console)
    assert console.ask("/api/stop", {}, token="0" * 32)[0] == 401
    assert faults_of(console.ask("/api/state")[1]["run"]) == []
    assert console.ask("/api/stop", {}, token=console.participant) == (200, {})
    run = await_run(console, lambda run: run["device_stands"])
    assert (faults_of(run), run["device_state_now"]) == (["emergency_stop"], "STANDING")


@pytest.mark.wall_clock
def test_after_a_lost_link_the_devices_state_is_unknown(
    ambula: Program, console: SimpleNamespace
) -> None:
    with started(ambula.path, "device-sim", "--listen", "tcp:0") as device:
        run = walk(console, address_of(device))
        assert (run["device_state_now"], run["scene"]["walking"]) == ("WALKING", True)
        wait_for(device, "WALKING")
    run = await_run(console, faults_of)
    assert (run["device_state"], run["device_state_now"]) == ("WALKING", "UNKNOWN")
    scene = console.ask("/api/display", token=console.participant)[1]
    assert (scene["device_state_now"], scene["walking"]) == ("UNKNOWN", False)
    console.ask("/api/end", {})
    run = await_run(console, lambda run: run["ended"])
    assert (run["device_state_now"], run["device_stands"]) == ("UNKNOWN", False)


@pytest.mark.wall_clock
def test_ending_the_server_stops_a_walk(console):
    recording = console.study / walk(console)["summary"]["recording"]
    console.server.terminate()
    console.server.wait(30)
    summary = json.loads(extra(recording, "summary.json").read_text())
    assert summary["faults"][0]["fault"] == "interrupted" and summary["device_stands"]


@pytest.mark.parametrize(
    ("name", "ratings", "scores"),
    [
        ("Borg", [16], {"exertion": 16}),
        ("NASA-TLX", [0, 20, 40, 60, 80, 100], {"raw workload": 50}),
        ("QUEST 2.0", [5] * 7 + [None, 1, 2, None, 3], {"device": 5, "services": 2, "total": 4.1}),
        (
            "MIQ-3",
            [1, 4, 7] * 3 + [3, 4, 5],
            {"kinaesthetic": 1.5, "internal visual": 4, "external visual": 6.5},
        ),
    ],
)
def test_questionnaires_are_scored_and_stored(console, name, ratings, scores):
    console.ask("/api/setup", {"subject": "A"})
    for bad in (ratings[1:], [101, *ratings[1:]], [None] * len(ratings)):
        assert console.ask("/api/questionnaire", {"questionnaire": name, "ratings": bad})[0] == 400
    console.ask("/api/questionnaire", {"questionnaire": name, "ratings": ratings})
    (stored,) = console.ask("/api/history")[1]["questionnaires"]
    assert stored["scores"] == pytest.approx(scores) and not stored["warning"]


@pytest.mark.wall_clock
def test_the_montage_overrules_a_streams_kinds(console):
    source = Amplifier(["C3", "Cz", "x_dir", "EXG1"]).address
    console.ask("/api/setup", {"subject": "A", "source": source, "montage": "EXG1=eeg"})
    assert console.ask("/api/check", {})[0] == 200
    for _ in range(100):
        if channels := (console.ask("/api/signal")[1] or {}).get("channels"):
            break
    assert [channel["name"] for channel in channels] == ["C3", "Cz", "EXG1"]


def test_every_try_on_the_same_runs_counts_against_chance(ambula, console):
    for seed in (1, 2):
        flags = ["--sampling-rate", 128, "--trials", 6, "--skill", 0, "--seed", seed]
        ambula("simulate", "-o", console.study / f"{seed}.edf", *flags)
    (console.study / "few.toml").write_text("signal.channels = ['C3', 'Cz', 'C4']")
    console.ask("/api/setup", {"subject": "A", "recipe": "few.toml"})

    def train(runs: list[str], *decoders: str, **more: object) -> dict:
        assert console.ask("/api/train", {"runs": runs, "decoders": decoders, **more})[0] == 200
        while (job := console.ask("/api/state")[1]["training"])["running"]:
            pass
        assert job["errors"] == []
        model = console.ask("/api/history")[1]["models"][-1]
        stored = ambula.json("info", console.study / model["path"])["validation"]
        assert stored["p_value"] == model["training"]["p_value"]
        return model["training"]

    both = train(["1.edf"], "tangent", "mdm")
    assert both["p_value"] == pytest.approx(min(2 * both["uncorrected_p_value"], 1))
    assert train(["1.edf"], "mdm", max_false_starts_per_min=2)["n_tried"] == 2
    own_choice = train(["1.edf"], "psd")
    assert own_choice["n_tried"] == 3

    # The best squares of the map score well even without skill.
    fisher = own_choice["fisher"]
    squares = [
        divmod(place, fisher["bins"])
        for place in sorted(range(len(fisher["scores"])), key=fisher["scores"].__getitem__)[-4:]
    ]
    features = [f"{fisher['channels'][c]}:{b * fisher['bin_hz']:g}" for c, b in squares]
    picked = train(["1.edf"], "psd", features=features)
    assert picked["uncorrected_p_value"] < own_choice["uncorrected_p_value"]
    assert picked["p_value"] == pytest.approx(min(4 * own_choice["uncorrected_p_value"], 1))

    assert train(["1.edf", "2.edf"], "mdm")["n_tried"] == 1
    assert train(["2.edf"], "mdm")["n_tried"] == 2
