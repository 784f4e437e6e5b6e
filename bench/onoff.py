"""P(Q > 1000) = 2.7e-10 under heavy-tailed ON/OFF sources, against plain Monte Carlo."""

from harness import raretail

COMMON = ["run", "examples/heavy-onoff.toml", "--backend", "cpu", "--threads", "1"]


def main() -> None:
    ours = raretail(*COMMON, "--levels", "1000", "--method", "long-period")
    result = ours.output["results"][0]
    error = result["std_error"] / result["estimate"]
    print(
        f"long-period: {result['estimate']:.3e} to {error:.1%} in {ours.seconds:.1f} s, pilots "
        f"included, and {ours.megabytes:.0f} MB"
    )
    plain = raretail(*COMMON, "--levels", "30", "--method", "plain", "--time-limit", "5")
    run = plain.output["results"][0]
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
    splitting = raretail(*COMMON, "--levels", "1000", "--method", "dpr", "--time-limit", "20")
    factor = splitting.output["results"][0]["largest_factor"]
    print(f"dpr, oversampling by up to {factor:.2g}: {splitting.megabytes:.0f} MB")


if __name__ == "__main__":
    main()
