"""Runs the program that TENON names, in a folder of the test's own."""

import os
import subprocess
from pathlib import Path

import pytest

PROJECT = Path(__file__).resolve().parents[2]


@pytest.fixture
def tenon(tmp_path):
    """Runs a shipped case or study, and returns its folder."""
    program = Path(os.environ.get("TENON", PROJECT / "target/debug/tenon")).resolve()

    def run(name, *settings, status=0):
        command = "study" if "/study-" in name else "run"
        out = tmp_path / Path(name).name
        arguments = [program, command, PROJECT / f"cases/{name}.ron", "--out", out, "--quiet"]
        arguments += [word for setting in settings for word in ("--set", setting)]
        ended = subprocess.run(arguments, capture_output=True, text=True, check=False)
        assert ended.returncode == status, ended.stderr
        return out

    return run
