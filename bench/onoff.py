"""Plain ON/OFF slots a second beside peers, and what long-period sampling gains over them."""

from harness import ONE_CORE, command, least_of, native_peer

COMMON = ["run", "examples/heavy-onoff.toml", *ONE_CORE]


def slots_a_second() -> None:
    by_loop = native_peer("onoff_loop")
    by_ns3 = native_peer("onoff_ns3", "-lns3-core", "-lns3-network", "-lns3-applications")
    job = ["run", "examples/ariffin/table-5.1.toml", "--set", "sweep=none", "--levels", "1,10"]
    job += ["--method", "plain", "--set", "method={warm_up=0, window=1e6}", *ONE_CORE]
    job += ["--replications", "100"]
    run, share, packets = command(*job), by_loop()[1], by_ns3()[1]
    ours, loop, ns3 = (
        1 / each
        for each in least_of(
            lambda: command(*job).seconds / 1e8, lambda: 1 / by_loop()[0], lambda: 1 / by_ns3()[0]
        )
    )
    print(f"slots a second: raretail {ours:.3g}, a loop {loop:.3g}, ns-3 {ns3:.3g}")
    print(f"  {ours / loop:.1f} and {ours / ns3:.0f} times")
    print(
        f"  P(Q > 1) {run.level['estimate']:.4f} and {share:.4f}; "
        f"ns-3 sent {packets:.2f} of 2.37 a slot"
    )


def acceleration() -> None:
    ours = command(*COMMON, "--levels", "1000", "--method", "long-period")
    result = ours.level
    error = result["std_error"] / result["estimate"]
    print(
        f"long-period: {result['estimate']:.3e} to {error:.1%} in {ours.seconds:.1f} s, pilots "
        f"included, and {ours.megabytes:.0f} MB"
    )
    plain = command(*COMMON, "--levels", "30", "--method", "plain", "--time-limit", "5")
    run = plain.level
    rate = run["replications"] * (run["warm_up"] + run["window"]) / plain.seconds
    print(f"plain: {rate:.3g} slots a second")
    # Plain Monte Carlo never sees this level, so its cost is derived. Taking every slot as an
    # independent trial flatters it. In fact one overflow is one trial, and lasts at least about as
    # long as it took to build up.
    seconds = 1 / (result["estimate"] * error**2 * rate)
    print(f"acceleration, if every slot were a trial: {seconds / ours.seconds:.2g} (derived)")
    episode = result["likeliest_time"] / 10
    print(
        f"acceleration, with overflows of {episode:.0f} slots: "
        f"{seconds * episode / ours.seconds:.2g} (derived)"
    )
    splitting = command(*COMMON, "--levels", "1000", "--method", "dpr", "--time-limit", "20")
    factor = splitting.level["largest_factor"]
    print(f"dpr, oversampling by up to {factor:.2g}: {splitting.megabytes:.0f} MB")


if __name__ == "__main__":
    slots_a_second()
    acceleration()
