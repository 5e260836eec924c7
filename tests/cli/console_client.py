"""The console's routes, as the operator's page calls them."""

import base64
import http.client
import json
from contextlib import contextmanager
from urllib.parse import urlsplit

from rig import started


def arm(api):
    """Waits until the run says that it can be armed, and asks once. A refusal fails the test."""

    def await_run(condition):
        for _ in range(300):
            if condition(run := api("state")["run"]):
                return run
        raise AssertionError(run)

    await_run(lambda run: not run["arming"]["obstacle"])
    assert api("arm", {}) == {}
    await_run(lambda run: run["armed"])


class Client:
    def __init__(self, url):
        self.url = urlsplit(url)

    def ask(self, route, body=None):
        link = http.client.HTTPConnection(self.url.hostname, self.url.port, timeout=120)
        text = None if body is None else json.dumps(body)
        headers = {"Authorization": f"Bearer {self.url.fragment}"}
        link.request("GET" if body is None else "POST", f"/api/{route}", text, headers)
        response = link.getresponse()
        return response.status, json.loads(response.read())

    def __call__(self, route, body=None):
        status, answer = self.ask(route, body)
        assert status == 200, answer
        return answer

    def refusal(self, route, body):
        status, answer = self.ask(route, body)
        assert status == 400, answer
        return answer["error"]

    def until(self, route, condition):
        for _ in range(1500):
            if condition(answer := self(route)):
                return answer
        raise AssertionError(answer)

    def run(self, protocol, **order):
        self("run", {"protocol": protocol, "fast_forward": True, **order})
        return self.until("state", lambda state: state["run"]["ended"])["run"]["summary"]

    def train(self, runs, decoder="tangent"):
        self("train", {"runs": runs, "decoders": [decoder]})
        state = self.until("state", lambda state: not state["training"]["running"])
        assert state["training"]["errors"] == []
        return self("history")["models"][-1]

    def upload(self, *paths):
        folder = ""
        for path in paths:
            content = path.read_bytes()
            for offset in range(0, len(content), 45_001):
                text = base64.b64encode(content[offset : offset + 45_001]).decode()
                piece = {"folder": folder, "name": path.name, "offset": offset, "base64": text}
                folder = self("upload", piece)["folder"]
        return folder


@contextmanager
def serving(ambula, study, *before):
    with started(*before, ambula.path, "serve", "--study", study, "--port", 0) as server:
        yield Client(server.stdout.readline().split()[1])
