"""An editor with one open file, which speaks LSP to a real server."""

import itertools
import json
import os
import re
import select
import subprocess
import time

import psutil

from processes import survivors

_PATIENCE = 120


class _Editor:
    def __init__(self, wrappers, path, url):
        assert (wrappers / self.program).exists(), f"Install {self.program} beside Rocq."
        self.path, self.text, self._version = path, "", 0
        self._numbers, self._unread, self._heard = itertools.count(1), b"", {}
        self.process = psutil.Popen(
            [wrappers / self.program],
            cwd=path.parent,
            env=os.environ | {"TACTICIAN_STORE_URL": url},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
        )
        self._ask(
            "initialize",
            processId=None,
            rootUri=path.parent.as_uri(),
            capabilities={},
            initializationOptions=self.settings,
        )
        self._tell("initialized")

    def close(self):
        helpers = self.process.children()
        self.process.kill()
        self.process.communicate()
        assert survivors(helpers, 10) == []

    def open(self, text):
        self.text = text
        self.path.write_text(text)
        document = self._document() | {"languageId": "coq", "text": text}
        self._tell("textDocument/didOpen", textDocument=document)

    def replace(self, old, new):
        start = self.text.index(old)
        self._change(start, start + len(old), new)

    def apply(self, edit):
        start, stop = (self._offset(edit["range"][end]) for end in ("start", "end"))
        self._change(start, stop, edit["newText"])

    def diagnostics(self):
        """The errors and warnings, once the server has checked the whole text."""
        self._settle()
        published = self._heard["textDocument/publishDiagnostics"]["diagnostics"]
        # rocq-lsp says this of every plugin that is not Rocq's own.
        said = (each for each in published if not each["message"].startswith("Serlib plugin"))
        return [each for each in said if each["severity"] <= 2]

    def errors(self):
        return [each["message"] for each in self.diagnostics() if each["severity"] == 1]

    def wait(self, seconds):
        deadline = time.monotonic() + seconds
        while self._receive(max(deadline - time.monotonic(), 0)):
            pass

    def _change(self, start, stop, new):
        span = {"start": self._position(start), "end": self._position(stop)}
        self.text, self._version = self.text[:start] + new + self.text[stop:], self._version + 1
        change = {"range": span, "text": new} if self.is_incremental else {"text": self.text}
        self._tell("textDocument/didChange", textDocument=self._document(), contentChanges=[change])

    def _document(self):
        return {"uri": self.path.as_uri(), "version": self._version}

    def _position(self, offset):
        *above, line = self.text[:offset].split("\n")
        return {"line": len(above), "character": len(line.encode("utf-16-le")) // 2}

    def _offset(self, position):
        return next(at for at in range(len(self.text) + 1) if self._position(at) == position)

    def _tell(self, method, number=None, **parameters):
        message = {"jsonrpc": "2.0", "method": method, "params": parameters}
        body = json.dumps(message | ({"id": number} if number else {})).encode()
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%b" % (len(body), body))

    def _reply_to(self, method, **parameters):
        self._tell(method, number := next(self._numbers), **parameters)
        return self._until(lambda message: message.get("id") == number and "method" not in message)

    def _ask(self, method, **parameters):
        reply = self._reply_to(method, **parameters)
        assert "error" not in reply, reply
        return reply["result"]

    def _until(self, is_wanted):
        while True:
            message = self._receive(_PATIENCE)
            assert message, self._heard
            if is_wanted(message):
                return message

    def _receive(self, seconds):
        while True:
            head, found, rest = self._unread.partition(b"\r\n\r\n")
            if found and len(rest) >= (length := int(head.split()[1])):
                message, self._unread = json.loads(rest[:length]), rest[length:]
                self._heard[message.get("method")] = message.get("params")
                return message
            if not select.select([self.process.stdout], [], [], seconds)[0]:
                return None
            more = self.process.stdout.read(1 << 16)
            assert more, "The server has ended."
            self._unread += more


class RocqLsp(_Editor):
    program, is_incremental = "coq-lsp", False

    @property
    def settings(self):
        return {"check_only_on_request": False, "eager_diagnostics": False, "pp_type": 0}

    def quick_fixes(self):
        self._settle()
        span = {"start": self._position(0), "end": self._position(len(self.text))}
        actions = self._ask(
            "textDocument/codeAction",
            textDocument=self._document(),
            range=span,
            context={"diagnostics": []},
        )
        return [edit for each in actions for edit in each["edit"]["changes"][self.path.as_uri()]]

    def messages_at(self, word):
        self._settle()
        position = self._position(self.text.index(word) + 1)
        return self._ask("proof/goals", textDocument=self._document(), position=position)[
            "messages"
        ]

    def _settle(self):
        def is_current(_):
            published = self._heard.get("textDocument/publishDiagnostics")
            return published and published["version"] == self._version

        if not is_current(None):
            self._until(is_current)


class VsRocq(_Editor):
    program, is_incremental = "vsrocqtop", True

    @property
    def settings(self):
        proof = {"delegation": "None", "workers": 1, "mode": 0, "pointInterpretationMode": 0}
        return {
            "proof": proof | {"block": False},
            "goals": {"messages": {"full": True}, "ppmode": "String"},
            "completion": {"enable": False, "algorithm": 0, "unificationLimit": 100},
            "diagnostics": {"full": False},
            "memory": {"limit": 4},
        }

    def quick_fixes(self):
        """The extension makes its code actions from these."""
        offers = [each["data"] for each in self.diagnostics() if each.get("data")]
        return [{"range": x["range"], "newText": x["text"]} for each in offers for x in each]

    def messages_at(self, word):
        self._settle()
        view = self._interpret_to(self.text.index(".", self.text.index(word)) + 1)
        return view.get("pp_messages") or view["messages"]

    def _settle(self):
        """It checks an edited proof only when the cursor goes through it."""
        symbols = "textDocument/documentSymbol"
        while "error" in self._reply_to(symbols, textDocument=self._document()):
            self.wait(0.05)
        self.wait(0.5)  # it does not tell when it has parsed an edit
        for period in re.finditer(r"\.\s", self.text):
            self._interpret_to(period.start() + 1)

    def _interpret_to(self, offset):
        position = self._position(offset)
        self._tell("prover/interpretToPoint", textDocument=self._document(), position=position)
        return self._until(lambda message: message.get("method") == "prover/proofView")["params"]
