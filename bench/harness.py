"""Runs the built raretail as a user would, and measures the whole process."""

import json
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent


@dataclass
class Measured:
    output: Any
    seconds: float
    megabytes: float


def raretail(*arguments: str | Path) -> Measured:
    """Time one command, start-up included, and read its peak memory."""
    command = ["time", "-f", "%M", ROOT / "build/raretail", *arguments, "--json"]
    start = time.perf_counter()
    done = subprocess.run(command, capture_output=True, text=True, check=True, cwd=ROOT)
    seconds = time.perf_counter() - start
    return Measured(json.loads(done.stdout), seconds, int(done.stderr.split()[-1]) / 1000)
