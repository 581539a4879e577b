"""Opens a page in Mozilla's own Firefox through WebDriver BiDi, since Playwright needs a patched build."""

import json
import shutil
import subprocess
from pathlib import Path
from typing import Any

from websockets.sync.client import ClientConnection, connect


def _call(socket: ClientConnection, logged: list[Any], method: str, **parameters: Any) -> Any:
    socket.send(json.dumps({"id": 1, "method": method, "params": parameters}))
    while (message := json.loads(socket.recv(timeout=60)))["type"] == "event":
        logged.append(message["params"]["text"])
    assert message["type"] == "success", message
    return message["result"]


def evaluate(page: Path, script: str, profile: Path) -> Any:
    """What a script gives once the page has loaded. Fails if the page logs or throws anything."""
    program = shutil.which("firefox-esr")
    assert program, "Firefox must be on the PATH, as firefox-esr"
    command = [program, "--headless", "--profile", str(profile), "--remote-debugging-port", "0"]
    logged: list[Any] = []
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as browser:
        try:
            assert browser.stderr
            address = next(line.split()[-1] for line in browser.stderr if "BiDi listening" in line)
            with connect(f"{address}/session", proxy=None) as socket:
                _call(socket, logged, "session.new", capabilities={})
                _call(socket, logged, "session.subscribe", events=["log.entryAdded"])
                tab = {"context": _call(socket, logged, "browsingContext.create", type="tab")["context"]}
                size = {"width": 1366, "height": 768}
                _call(socket, logged, "browsingContext.setViewport", **tab, viewport=size)
                _call(socket, logged, "browsingContext.navigate", **tab, url=page.as_uri(), wait="complete")
                asked = {"expression": f"JSON.stringify({script})", "target": tab, "awaitPromise": False}
                answer = _call(socket, logged, "script.evaluate", **asked)
        finally:
            browser.terminate()
    assert logged == [] and answer["type"] == "success", (logged, answer)
    return json.loads(answer["result"]["value"])
