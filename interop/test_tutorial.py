"""The tutorial, run as it is printed."""

import re
import subprocess
import sys

from product import LAUNCHER, ROOT


def test_each_step_runs_and_prints_what_is_quoted(tmp_path):
    (tmp_path / "descramble").write_text(f'#!/bin/sh\nexec "{LAUNCHER}" "$@"\n')
    (tmp_path / "descramble").chmod(0o755)
    steps = re.findall(
        r"^```(\w+)\n(.*?)^```|^> (.*?)$", (ROOT / "docs/tutorial.md").read_text(), re.S | re.M
    )
    assert [language for language, _, _ in steps] == ["python", "sh", "", "", "", "sh", "", "python"]
    printed = ""
    for language, code, quotation in steps:
        if language:
            command = [sys.executable if language == "python" else "sh", "-c", code]
            printed = subprocess.run(
                command, cwd=tmp_path, stdout=subprocess.PIPE, check=True
            ).stdout.decode()
        assert quotation in printed
    out = tmp_path / "walls-descrambled"
    assert (out / "walls.reduced.onnx").stat().st_size < (tmp_path / "walls.onnx").stat().st_size / 2
    assert (out / "report.html").exists()
