// Events with two kinds of way, of which one is easy to draw and could hide the other. The exact
// answers are those of bench/search, whose seeds are given. Those below 10000 are of --edges.
#include "host/methods/tilt/kinds.hpp"
#include "host/methods/tilt/survey.hpp"
#include "host/model/document.hpp"
#include "tests/methods/tilt_support.hpp"

namespace raretail::test {
namespace {

TEST(TiltedRivals, KindsAreEvenedButNotTheWaysWithinOne) {
  auto const pushing = [](std::size_t flow) {
    return tilt::Choice{.roles = {{.flow = flow, .leg = {.effect = {.cost = 20}}}}};
  };
  std::vector const ways = {pushing(0), pushing(0), pushing(1)};
  auto const shares = tilt::evened_by_kind(ways, {0.666, 0.333, 0.001}, 0.35);
  EXPECT_NEAR(shares[0] + shares[1] + shares[2], 1, 1e-12);
  EXPECT_NEAR(shares[0] / shares[1], 2, 1e-12);
  EXPECT_GT(shares[2], 0.05);
  EXPECT_LT(shares[2], shares[1]);
}

TEST(TiltedRivals, OneLongestPeriodMayMeetEveryOtherSourceAtItsPeak) {
  // Seed 2096. That brings 84, and makes 60% of the answer. Two shorter periods make the rest.
  Scenario const asked = Scenario::parse(R"(
    link.capacity = 9
    measure.levels = [83]
    [[source]]
    model = "onoff"
    count = 6
    rate = 1
    on = {law = "geometric", mean = 8.8}
    off = {law = "geometric", mean = 14}
    [[source]]
    model = "onoff"
    rate = 7
    on = {law = "zeta", shape = 1.9, max = 21}
    off = {law = "geometric", mean = 14000})");
  for (std::uint64_t seed = 1; seed <= 2; ++seed) {
    Options const options{.method = "tilt", .backend = "cpu", .seed = seed, .replications = 60'000};
    EXPECT_TRUE(agrees(run(asked, options).results[0], 2.51248e-17)) << seed;
  }
}

TEST(TiltedRivals, OnePeriodAndASurgeMayDelayAsLongAsTwoPeriods) {
  // Seed 2137.
  EXPECT_TRUE(agrees(
      tilted(scenario("capacity = 2, scheduler = 'priority'",
                      "model = 'batch', probability = 0.26, size = {law = 'zeta', shape = 1.8, max "
                      "= 20}, priority = 2}, {model = 'poisson', rate = 0.51, priority = 1}, "
                      "{model = 'onoff', rate = 8, on = {law = 'zeta', shape = 1.3, max = 19}, off "
                      "= {law = 'geometric', mean = 6.4e6}, priority = 1",
                      "quantity = 'delay', source = 2, levels = 70"),
             0.05),
      4.89942e-15));
}

TEST(TiltedRivals, OnAPathADelayThatTakesTwoBatchesIsFlagged) {
  // Seed 2131. One batch and a surge at link 2 make 40% of the answer, and are seldom drawn.
  Scenario const asked = scenario(
      "capacity = 1}, {capacity = 2, buffer = 51",
      "model = 'onoff', rate = 1, on = {law = 'geometric', mean = 2.2}, off = {law = 'zeta', shape "
      "= 1.5, max = 7}}, {model = 'poisson', rate = 0.15, links = [2]}, {model = 'batch', "
      "probability = 1.1e-6, size = {law = 'zeta', shape = 1.5, max = 22}",
      "quantity = 'delay', source = 1, horizon = 53, levels = 23");
  EXPECT_THAT(run(asked, {.backend = "cpu", .replications = 5000}).results[0].note,
              HasSubstr("two seldom bursts"));
}

TEST(TiltedRivals, ABriefBurstMayHoldAProbeUpOnItsWayToAFullBuffer) {
  // Seed 800481. The buffer of link 2 can cause a delay of 10 slots, and no more.
  EXPECT_TRUE(agrees(
      tilted(scenario("capacity = 4}, {capacity = 2, buffer = 20",
                      "model = 'onoff', rate = 3, on = {law = 'geometric', mean = 2.3}, off = {law "
                      "= 'geometric', mean = 5.3}}, {model = 'poisson', rate = 0.14}, {model = "
                      "'poisson', rate = 0.16, links = [2]",
                      "quantity = 'delay', source = 1, levels = 10"),
             0.05),
      1.14309e-5));
}

TEST(TiltedRivals, ADelayFarLikelierThanItsListedWaysIsFlaggedAndStaysSoWhenResumed) {
  // Seed 4096. Link 1 is full, and a surge at link 2 in one slot adds the last slot of the delay.
  Scenario const asked = scenario(
      "capacity = 1, buffer = 33}, {capacity = 8",
      "model = 'batch', probability = 0.13, size = {law = 'geometric', mean = 3.4}}, {model = "
      "'poisson', rate = 2.8, links = [2]",
      "quantity = 'delay', source = 1, levels = 33.5");
  Scratch const scratch;
  Options const options{
      .backend = "cpu", .replications = 20'000, .checkpoint = scratch.path("saved")};
  EXPECT_THAT(run(asked, options).results[0].doubt, HasSubstr("found only by chance"));
  EXPECT_THAT(run(asked, options).results[0].doubt, HasSubstr("found only by chance"));
}

TEST(TiltedRivals, BuffersThatNeverFillRaiseNoDoubtAboutADelay) {
  // Each link's queue is geometric, so the delay is negative binomial.
  std::string sources = "model = 'poisson', rate = 1e-9";
  for (int link = 1; link <= 3; ++link) {
    sources += fmt::format(
        "}}, {{model = 'batch', probability = 0.2, size = {{law = 'constant', mean = 2}}, links = "
        "[{}]",
        link);
  }
  double exact = 0;
  for (int k = 21; k < 100; ++k)
    exact += (k + 2) * (k + 1) / 2.0 * std::pow(0.75, 3) * std::pow(0.25, k);
  EXPECT_TRUE(agrees(
      tilted(scenario("capacity = 1, buffer = 500}, {capacity = 1, buffer = 500}, {capacity = 1",
                      sources, "quantity = 'delay', source = 1, levels = 20")),
      exact));
}

TEST(TiltedRivals, AProbeThatWasHeldUpMayMeetABatchThatCameAfterIt) {
  // Seed 5268. That makes a quarter of the answer, and two batches make the rest.
  Scenario const asked = scenario(
      "capacity = 1, scheduler = 'priority'}, {capacity = 2, buffer = 100",
      "model = 'poisson', rate = 0.17}, {model = 'onoff', rate = 1, on = {law = 'constant', mean = "
      "3}, off = {law = 'geometric', mean = 7.8}, links = [2]}, {model = 'batch', probability = "
      "7.1e-6, size = {law = 'zeta', shape = 1.4, max = 27}, links = [2]",
      "quantity = 'delay', source = 1, levels = 17");
  for (std::uint64_t seed = 1; seed <= 2; ++seed) {
    Options const options{.backend = "cpu", .seed = seed, .replications = 100'000};
    LevelResult const result = run(asked, options).results[0];
    EXPECT_NEAR(result.estimate, 2.6098e-14, 4 * result.std_error) << seed;
  }
}

TEST(TiltedRivals, ABatchThatOnlyReachesALevelIsNoWayPastIt) {
  // Seed 5230. Link 1 never sends more than link 2 can, so it takes two batches.
  Scenario const asked = scenario(
      "capacity = 1}, {capacity = 1",
      "model = 'onoff', rate = 2, on = {law = 'zeta', shape = 2, max = 3}, off = {law = "
      "'geometric', mean = 2.7}}, {model = 'batch', probability = 0.022, size = {law = 'zeta', "
      "shape = 1.4, max = 4}}, {model = 'batch', probability = 5.9e-7, size = {law = 'constant', "
      "mean = 19}, links = [2]",
      "levels = 19");
  double const exact = 5.09049e-10;
  EXPECT_TRUE(agrees(tilted(asked, 0.05), exact));
  Model const model = read_model(resolved(asked));
  tilt::Survey const survey =
      tilt::survey_of(tilt::Event(model, 19), tilt::tilters_of(model), [] { return true; });
  EXPECT_NEAR(survey.best, -std::log(exact), 3);
}

TEST(TiltedRivals, ABatchThatNeedsNoHelpMakesNoLongBuildUp) {
  // Seed 5220.
  LevelResult const result = tilted(scenario(
      "capacity = 3, scheduler = 'priority'}, {capacity = 2, scheduler = 'priority'",
      "model = 'poisson', rate = 0.35, priority = 2}, {model = 'batch', probability = 0.31, size = "
      "{law = 'zeta', shape = 1.7, max = 5}, priority = 2}, {model = 'batch', probability = "
      "2.5e-7, size = {law = 'zeta', shape = 1.9, max = 32}, links = [2], priority = 1",
      "quantity = 'delay', source = 2, levels = 7"));
  EXPECT_TRUE(agrees(result, 6.08269e-9));
  EXPECT_LT(detail(result, "horizon"), 1000);
}

TEST(TiltedRivals, AFlowThatIsNotNeededIsPushedNoFurther) {
  // Seed 3090. The batch does it alone, so the search for the ON/OFF source's push goes towards 0.
  Scenario const asked = scenario(
      "capacity = 6, scheduler = 'priority'",
      "model = 'poisson', rate = 2.7, priority = 2}, {model = 'onoff', rate = 3, on = {law = "
      "'geometric', mean = 1.7}, off = {law = 'constant', mean = 1}, priority = 2}, {model = "
      "'batch', probability = 0.00011, size = {law = 'constant', mean = 50}, priority = 1",
      "quantity = 'delay', source = 3, levels = [7, 8, 10]");
  Result const result = run(asked, {.backend = "cpu", .rel_error = 0.05});
  EXPECT_TRUE(agrees(result.results[0], 1.10339e-4));
  EXPECT_TRUE(agrees(result.results[1], 3.39024e-7));
  EXPECT_TRUE(agrees(result.results[2], 1.81745e-7));
}

TEST(TiltedRivals, OneLargeCommonBatchMayBeFarLikelierThanASeldomSource) {
  // Seed 700005. The seldom source makes 0.5% of the answer.
  EXPECT_TRUE(agrees(
      tilted(scenario("capacity = 4",
                      "model = 'batch', probability = 0.049, size = {law = 'geometric', mean = "
                      "4.3}}, {model = 'onoff', rate = 4, on = {law = 'constant', mean = 2}, off = "
                      "{law = 'zeta', shape = 1.4, max = 3}}, {model = 'onoff', rate = 17, on = "
                      "{law = 'geometric', mean = 1.4}, off = {law = 'geometric', mean = 2.3e6}",
                      "quantity = 'delay', source = 3, horizon = 3, levels = 7")),
      6.11906e-5));
}

TEST(TiltedRivals, AShortWaitAtOneLinkMayAddToABatchAtTheNext) {
  // Seed 700169. A quarter of the answer has the batch come after the probe has set out.
  EXPECT_TRUE(agrees(
      tilted(scenario("capacity = 3}, {capacity = 7",
                      "model = 'poisson', rate = 1.5}, {model = 'batch', probability = 0.22, size "
                      "= {law = 'geometric', mean = 1.7}, links = [2]}, {model = 'batch', "
                      "probability = 0.021, size = {law = 'geometric', mean = 3.1}, links = [2]",
                      "quantity = 'delay', source = 1, levels = 8"),
             0.05),
      2.42495e-12));
}

TEST(TiltedRivals, ABuildUpAtThePeakMayHaveJustOneLength) {
  // Seed 700292. It takes seven slots, and long-period has spans of six and eight.
  Scenario const asked = scenario(
      "capacity = 13",
      "model = 'onoff', rate = 4, on = {law = 'constant', mean = 3}, off = {law = 'geometric', "
      "mean = 2.5}}, {model = 'onoff', count = 6, rate = 2, on = {law = 'geometric', mean = 3.4}, "
      "off = {law = 'geometric', mean = 15}",
      "horizon = 8, levels = 16");
  EXPECT_TRUE(agrees(run(asked, {.backend = "cpu"}).results[0], 1.03759e-11));
  EXPECT_THAT(run(asked, {.method = "long-period", .backend = "cpu"}).results[0].note,
              HasSubstr("at their peak"));
}

TEST(TiltedRivals, APoissonSourceMayBringWhatTheOthersAtTheirPeakLack) {
  // Seed 900081, on which long-period can be 12% too low.
  Scenario const asked = scenario(
      "capacity = 5",
      "model = 'poisson', rate = 0.4}, {model = 'onoff', rate = 3, on = {law = 'zeta', shape = "
      "1.4, max = 20}, off = {law = 'constant', mean = 4}}, {model = 'onoff', rate = 1, on = {law "
      "= 'geometric', mean = 5.1}, off = {law = 'geometric', mean = 10}",
      "levels = 12");
  Result const result = run(asked, {.backend = "cpu", .rel_error = 0.05});
  EXPECT_EQ(result.method, "tilt");
  EXPECT_TRUE(agrees(result.results[0], 2.71795e-13));
}

TEST(TiltedRivals, AWaitMayBeFarLongerThanTheHorizon) {
  // Seed 2083.
  Result const result =
      run(scenario("capacity = 1",
                   "model = 'poisson', rate = 0.22, policer = {rate = 1, burst = 2}}, {model = "
                   "'onoff', rate = 5, on = {law = 'zeta', shape = 1.8, max = 25}, off = {law = "
                   "'geometric', mean = 3.6e6}",
                   "quantity = 'delay', source = 1, horizon = 3, levels = 15.5"),
          {.backend = "cpu", .replications = 20'000});
  EXPECT_EQ(result.method, "tilt");
  EXPECT_TRUE(agrees(result.results[0], 3.01036e-10));
}

}  // namespace
}  // namespace raretail::test
