"""A client that talks to the server over stdio, for the benchmarks that type."""

import json
import subprocess
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any, cast

from common import BINARY

Message = dict[str, Any]


class Session:
    def __init__(self, settings: Message) -> None:
        self.server = subprocess.Popen([BINARY], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.input, self.output = cast(IO[bytes], self.server.stdin), cast(IO[bytes], self.server.stdout)
        self.last_id = 0
        self.answers: dict[int, Message] = {}
        self.versions: dict[str, int] = {}
        capabilities = {"general": {"positionEncodings": ["utf-32"]}, "experimental": {"xcsp": True}}
        self.request("initialize", {"capabilities": capabilities, "initializationOptions": settings})
        self.notify("initialized", {})

    def notify(self, method: str, params: object, **more: object) -> None:
        body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more}).encode()
        self.input.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.input.flush()

    def send(self, method: str, params: object) -> int:
        self.last_id += 1
        self.notify(method, params, id=self.last_id)
        return self.last_id

    def wait_for(self, fits: Callable[[Message], bool]) -> Message:
        while True:
            length = int(self.output.readline().split(b":")[1])
            self.output.readline()
            message: Message = json.loads(self.output.read(length))
            if "method" not in message:
                self.answers[message["id"]] = message
            if fits(message):
                return message

    def answer_to(self, number: int) -> Message:
        if number not in self.answers:
            self.wait_for(lambda _: number in self.answers)
        return self.answers.pop(number)

    def request(self, method: str, params: object) -> Message:
        return self.answer_to(self.send(method, params))

    def command(self, name: str, uri: str, **arguments: object) -> int:
        return self.send("workspace/executeCommand", {"command": f"xcsp.{name}", "arguments": [{"uri": uri, **arguments}]})

    def open(self, uri: str, text: str) -> None:
        self.versions[uri] = 1
        self.notify("textDocument/didOpen", {"textDocument": {"uri": uri, "languageId": "xml", "version": 1, "text": text}})

    def edit(self, uri: str, line: int, start: int, end: int, text: str) -> None:
        self.versions[uri] += 1
        span = {"start": {"line": line, "character": start}, "end": {"line": line, "character": end}}
        self.notify("textDocument/didChange", {"textDocument": {"uri": uri, "version": self.versions[uri]},
                                               "contentChanges": [{"range": span, "text": text}]})

    def wait_for_diagnostics(self, uri: str) -> Message:
        wanted = (uri, self.versions[uri])
        return self.wait_for(lambda message: (message.get("params", {}).get("uri"), message.get("params", {}).get("version")) == wanted)

    def megabytes(self, key: str = "VmRSS") -> float:
        return int(Path(f"/proc/{self.server.pid}/status").read_text().split(f"{key}:")[1].split()[0]) / 1024

    def cpu_seconds(self) -> float:
        return sum(map(int, Path(f"/proc/{self.server.pid}/stat").read_text().split()[13:15])) / 100

    def close(self) -> None:
        self.input.close()
        self.output.read()
        self.server.wait()
