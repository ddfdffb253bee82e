"""As much of an editor as the tests need."""

import json
import os
import subprocess
import threading


class Refusal(Exception):
    pass


class Server:
    def __init__(self, program, options, state):
        environment = {**os.environ, "XDG_STATE_HOME": str(state)}
        self.process = subprocess.Popen([program], stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment)
        # A test that waits for what never comes fails, and does not hang.
        self.watchdog = threading.Timer(120, self.process.kill)
        self.watchdog.daemon = True
        self.watchdog.start()
        self.last_id = 0
        self.diagnostics = {}
        capabilities = {
            "experimental": {"xcsp": True},
            "textDocument": {"codeAction": {"codeActionLiteralSupport": {"codeActionKind": {"valueSet": []}}}},
        }
        self.request("initialize", {"capabilities": capabilities, "initializationOptions": options})
        self.notify("initialized", {})

    def close(self):
        self.process.stdin.close()
        self.process.wait()
        self.process.stdout.close()
        self.watchdog.cancel()

    def notify(self, method, params, **fields):
        body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **fields}).encode()
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.process.stdin.flush()

    def receive(self):
        length = 0
        while header := self.process.stdout.readline().strip():
            length = int(header.split(b":")[1]) if header.startswith(b"Content-Length") else length
        message = json.loads(self.process.stdout.read(length))
        if message.get("method") == "textDocument/publishDiagnostics":
            self.diagnostics[message["params"]["uri"]] = message["params"]["diagnostics"]
        return message

    def start(self, method, params):
        self.last_id += 1
        self.notify(method, params, id=self.last_id)
        return self.last_id

    def answer(self, number):
        while "method" in (message := self.receive()) or message["id"] != number:
            pass
        if "error" in message:
            raise Refusal(message["error"]["message"])
        return message["result"]

    def request(self, method, params):
        return self.answer(self.start(method, params))

    def open(self, path, text):
        return self.open_uri(path.as_uri(), text)

    def open_uri(self, uri, text):
        model = Model(self, uri)
        self.notify("textDocument/didOpen", {"textDocument": {**model.name, "languageId": "python", "text": text}})
        return model


class Model:
    def __init__(self, server, uri):
        self.server, self.uri = server, uri
        self.name = {"uri": uri, "version": 1}

    def change(self, text):
        self.name["version"] += 1
        self.server.notify("textDocument/didChange", {"textDocument": self.name, "contentChanges": [{"text": text}]})

    def start(self, command, **argument):
        params = {"command": command, "arguments": [{"uri": self.uri, **argument}]}
        return self.server.start("workspace/executeCommand", params)

    def command(self, command, **argument):
        return self.server.answer(self.start(command, **argument))

    def run(self, then, **argument):
        return self.command("xcsp.runModel", then=then, **argument)

    def ask(self, feature, first=0, last=999):
        lines = {"start": {"line": first, "character": 0}, "end": {"line": last, "character": 99}}
        params = {"textDocument": self.name, "range": lines, "context": {"diagnostics": []}}
        return self.server.request(f"textDocument/{feature}", params)

    def diagnostics(self, are_ready):
        while not are_ready(self.server.diagnostics.get(self.uri)):
            self.server.receive()
        return self.server.diagnostics[self.uri]
