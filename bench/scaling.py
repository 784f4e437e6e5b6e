"""Two threads, two ranks and a GPU, each against one core."""

from harness import ONE_CORE, best_times, command, has_gpu

MPI = ("mpirun", "--allow-run-as-root", "--oversubscribe", "-n", "2")
JOBS = {
    "FGN": (
        "examples/deep.toml",
        "--levels",
        "380",
        "--method",
        "mixture",
        "--replications",
        "40000",
    ),
    "ON/OFF": (
        "examples/heavy-onoff.toml",
        "--levels",
        "10",
        "--method",
        "plain",
        "--replications",
        "20000",
    ),
}


def measure(name: str) -> None:
    job = ("run", *JOBS[name])
    one, threads, ranks = best_times(
        lambda: command(*job, *ONE_CORE),
        lambda: command(*job, "--backend", "cpu", "--threads", "2"),
        lambda: command(*job, *ONE_CORE, launcher=MPI),
        trials=2,
    )
    print(
        f"{name}, {one:.1f} s on one core: two threads {one / threads:.2f} "
        f"times, two ranks {one / ranks:.2f} times"
    )
    if has_gpu():
        print(f"  cuda {one / command(*job, '--backend', 'cuda').seconds:.1f} times")


if __name__ == "__main__":
    for each in JOBS:
        measure(each)
