"""The built product, as the checks drive it."""

import json
import os
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
LAUNCHER = ROOT / "descramble"
TARGET = ROOT / "descrambler-cli" / "target"


def shared(name: str) -> Path:
    """A public file. Its absence is a failure, never a skip."""
    path = Path(os.environ.get("DESCRAMBLER_SHARED", ROOT.parent / "shared")) / name
    assert path.exists(), f"{path} is missing; set DESCRAMBLER_SHARED"
    return path


@dataclass(frozen=True)
class Outcome:
    code: int
    out: str
    err: str


class Product:
    """The command line, kept running in one JVM so that hundreds of calls stay quick."""

    def __init__(self) -> None:
        classes = os.pathsep.join([str(TARGET / "test-classes"), str(TARGET / "app" / "lib" / "*")])
        self._jvm = subprocess.Popen(
            [
                "java",
                "-Djava.awt.headless=true",
                "-Dfile.encoding=UTF-8",
                "-cp",
                classes,
                "org.descrambler.cli.InteropServer",
            ],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            encoding="utf-8",
        )

    def call(self, *arguments: object, brief: bool = False) -> Outcome:
        """An equation is sought only if --effort is given, since that takes most time. explain says all."""
        if arguments[:1] == ("explain",) and not brief:
            arguments = (*arguments, "--verbose")
        assert self._jvm.stdin and self._jvm.stdout
        if arguments[:1] in (("explain",), ("compare",)) and "--effort" not in arguments:
            arguments = (*arguments, "--effort", 0)
        print(json.dumps({"args": [str(word) for word in arguments]}), file=self._jvm.stdin, flush=True)
        return Outcome(**json.loads(self._jvm.stdout.readline()))

    def succeed(self, *arguments: object) -> str:
        outcome = self.call(*arguments)
        assert outcome.code == 0, outcome.err
        return outcome.out

    def run(self, model: Path, out: Path, *flags: object) -> dict[str, Any]:
        """Descrambles without a report, and returns result.json."""
        self.succeed("run", model, "--out", out, "--no-report", *flags)
        result: dict[str, Any] = json.loads((out / "result.json").read_text())
        return result

    def layers(self, model: Path) -> list[dict[str, Any]]:
        layers: list[dict[str, Any]] = json.loads(self.succeed("inspect", model, "--json"))["layers"]
        return layers

    def close(self) -> None:
        self._jvm.communicate()
