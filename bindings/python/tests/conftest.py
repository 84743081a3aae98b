import subprocess
import sys
import textwrap
from pathlib import Path

import exprc
import pytest


@pytest.fixture(scope="session")
def project():
    return Path(__file__).resolve().parents[3]


@pytest.fixture
def python(tmp_path):
    """Runs a program in a process of its own, and gives what it prints."""

    def run(program):
        command = [sys.executable, "-c", textwrap.dedent(program)]
        options = {"capture_output": True, "text": True, "timeout": 300, "cwd": tmp_path}
        ran = subprocess.run(command, check=False, **options)
        assert ran.returncode == 0, ran.stderr
        return ran.stdout

    return run


@pytest.fixture(autouse=True)
def three_threads():
    """More than one on any machine, and a number that divides few sizes."""
    exprc.set_num_threads(3)
