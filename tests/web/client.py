"""The routes without a browser."""

import json
from http.client import HTTPConnection
from typing import NamedTuple
from urllib.parse import quote


class Answer(NamedTuple):
    status: int
    headers: dict
    body: bytes

    @property
    def json(self):
        """Of a job's lines, the last."""
        return json.loads(self.body.splitlines()[-1])


class Client:
    def __init__(self, port):
        self.port = port

    def ask(self, method, path, body=None, headers=()):
        connection = HTTPConnection("127.0.0.1", self.port, timeout=240)
        try:
            sent = body if body is None or isinstance(body, bytes) else json.dumps(body)
            connection.request(method, path, sent, dict(headers))
            response = connection.getresponse()
            return Answer(response.status, dict(response.getheaders()), response.read())
        finally:
            connection.close()

    def attempt(self, service, **body):
        return self.ask("POST", f"/api/run/{service}", body).json

    def run(self, service, **body):
        last = self.attempt(service, **body)
        assert "result" in last, last
        return last["result"]

    def upload(self, path, name=None):
        return self.ask("POST", f"/api/uploads?name={quote(name or path.name)}", path.read_bytes()).json["id"]

    def library(self, folder):
        return self.ask("POST", "/api/libraries", {"path": str(folder)}).json["id"]

    def atlas(self, folder):
        return self.run("studio_map", paths={"corpus": self.library(folder)})["files"][0]["id"]

    def save(self, held, folder):
        path = folder / held["name"]
        path.write_bytes(self.ask("GET", f"/api/results/{held['id']}").body)
        return path
