"""Just enough of an LSP client to time a server."""

import json
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

Json = dict[str, Any]


class Client:
    """Times run from the first byte sent to the last byte received, so our own JSON work is left out."""

    def __init__(self, command: list[str], path: Path, language: str) -> None:
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        self.path, self.language, self.version, self.last_id = path, language, 1, 0
        self.document = {"uri": path.as_uri()}
        capabilities = {"textDocument": {"codeLens": {}, "inlayHint": {}, "publishDiagnostics": {"versionSupport": True}}}
        self.request("initialize", [{"processId": None, "rootUri": path.parent.as_uri(), "capabilities": capabilities}])
        self.exchange([{"method": "initialized", "params": {}}], None)

    def open(self) -> float:
        item = {**self.document, "languageId": self.language, "version": 1, "text": self.path.read_text()}
        return self.until_diagnostics("textDocument/didOpen", {"textDocument": item})

    def edit(self, line: int, start: int, end: int, text: str) -> float:
        self.version += 1
        span = {"start": {"line": line, "character": start}, "end": {"line": line, "character": end}}
        params = {"textDocument": {**self.document, "version": self.version}, "contentChanges": [{"range": span, "text": text}]}
        return self.until_diagnostics("textDocument/didChange", params)

    def at(self, method: str, line: int, character: int) -> tuple[float, Any]:
        params = {"textDocument": self.document, "position": {"line": line, "character": character}}
        seconds, results = self.request(method, [params])
        return seconds, results[0]

    def request(self, method: str, batch: list[Json]) -> tuple[float, list[Any]]:
        """Sends all the requests at once."""
        messages = [{"id": self.last_id + n, "method": method, "params": it} for n, it in enumerate(batch, 1)]
        self.last_id += len(batch)
        results: list[Any] = []

        def is_last(message: Json) -> bool:
            if "method" not in message:
                results.append(message["result"])
            return len(results) == len(batch)

        return self.exchange(messages, is_last), results

    def resident_mib(self) -> float:
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(status.split("VmRSS:")[1].split()[0]) / 1024

    def close(self) -> None:
        self.process.kill()
        self.process.wait()

    def until_diagnostics(self, method: str, params: Json) -> float:
        def is_last(message: Json) -> bool:
            is_published = message.get("method") == "textDocument/publishDiagnostics"
            return is_published and message["params"].get("version") == self.version

        return self.exchange([{"method": method, "params": params}], is_last)

    def exchange(self, messages: list[Json], is_last: Callable[[Json], bool] | None) -> float:
        assert self.process.stdin and self.process.stdout
        bodies = [json.dumps({"jsonrpc": "2.0", **it}).encode() for it in messages]
        frames = b"".join(b"Content-Length: %d\r\n\r\n%s" % (len(it), it) for it in bodies)
        start = end = time.perf_counter()
        self.process.stdin.write(frames)
        self.process.stdin.flush()
        while is_last:
            length = int(self.process.stdout.readline().split(b":")[1])
            while self.process.stdout.readline().strip():
                pass
            body = self.process.stdout.read(length)
            end = time.perf_counter()
            if is_last(json.loads(body)):
                break
        return end - start
