"""Two threads, two ranks and a GPU, each against one core."""

from harness import ONE_CORE, best_times, command, has_gpu

MPI = ("mpirun", "--allow-run-as-root", "--oversubscribe", "-n", "2")
JOBS = {
    "FGN": ("examples/deep.toml", "--levels", "380", "--method", "mixture"),
    "ON/OFF": ("examples/heavy-onoff.toml", "--levels", "10", "--method", "plain"),
}
# Nobody starts MPI for less, and its start-up takes a good part of a second.
SECONDS = 20


def measure(name: str) -> None:
    job = ("run", *JOBS[name], "--replications")
    trial = command(*job, "20000", *ONE_CORE)
    long = (*job, str(round(20000 * SECONDS / trial.seconds)))
    one, threads, ranks, start = best_times(
        lambda: command(*long, *ONE_CORE),
        lambda: command(*long, "--backend", "cpu", "--threads", "2"),
        lambda: command(*long, *ONE_CORE, launcher=MPI),
        lambda: command(*job, "2", *ONE_CORE, launcher=MPI),
        trials=3,
    )
    print(
        f"{name}, {one:.1f} s on one core: two threads {one / threads:.2f} "
        f"times, two ranks {one / ranks:.2f} times with their start-up of {start:.2f} s"
    )
    if has_gpu():
        print(f"  cuda {one / command(*long, '--backend', 'cuda').seconds:.1f} times")


if __name__ == "__main__":
    for each in JOBS:
        measure(each)
