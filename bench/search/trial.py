"""Runs the program on one case."""

import json
import resource
import subprocess
from pathlib import Path
from typing import Any

from chain_sources import Table

ONE_CORE = ("--backend", "cpu", "--threads", "1")
PATIENCE = 300


def inline(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {inline(item)}" for key, item in value.items()) + " }"
    return json.dumps(value)


def toml_of(case: Table) -> str:
    scenario = case["scenario"]
    tables = [(f"[[{name}]]", table) for name in ("link", "source") for table in scenario[name]]
    lines = ["# Exact answers: " + ", ".join(f"{answer:.6g}" for answer in case["answers"])]
    for heading, table in [*tables, ("[measure]", scenario["measure"])]:
        lines += ["", heading, *(f"{key} = {inline(value)}" for key, value in table.items())]
    return "\n".join(lines) + "\n"


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def trial(case: Table, file: Path, program: Path, options: list[str]) -> Table:
    """The case with the program's results, or with its error."""
    file.write_text(toml_of(case))
    seed = ["--seed", str(case["seed"] + 1)]
    words = [str(program), "run", str(file), "--json", *ONE_CORE, *seed, *options]
    before = children_seconds()
    try:
        done = subprocess.run(words, capture_output=True, text=True, check=False, timeout=PATIENCE)
    except subprocess.TimeoutExpired:
        done = subprocess.CompletedProcess(words, -1, "", f"no end after {PATIENCE} s")
    record = case | {"file": str(file), "cpu_seconds": children_seconds() - before}
    if done.returncode != 0:
        return record | {"error": f"status {done.returncode}: {done.stderr.strip()}"}
    output = json.loads(done.stdout)
    return record | {key: output[key] for key in ("method", "stopped_by", "results")}
