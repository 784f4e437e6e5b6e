// Sources that are seldom active, and then bring their work in one lump. The exact answers are
// those of bench/search, whose seeds are given.
#include "tests/methods/tilt_support.hpp"

namespace raretail::test {
namespace {

TEST(TiltedLumps, AnEarlierBufferCutsThem) {
  // Seed 188. Spread over the build-up, a batch would pass link 1 whole.
  LevelResult const result = tilted(scenario(
      "capacity = 6, buffer = 22}, {capacity = 4",
      "model = 'poisson', rate = 1.9}, {model = 'poisson', rate = 0.79}, {model = 'batch', "
      "probability = 1.7e-6, size = {law = 'constant', mean = 190}",
      "quantity = 'delay', source = 1, levels = 8"));
  EXPECT_TRUE(agrees(result, 4.9114e-9));
  EXPECT_LT(result.replications, 100'000);
}

TEST(TiltedLumps, AFastSourcesBacklogOutlastsItsPeriod) {
  // Seed 100997. The source is ON in 1 slot of 600, and most overflows follow a period long past.
  EXPECT_TRUE(agrees(
      tilted(scenario("capacity = 1",
                      "model = 'batch', probability = 0.09, size = {law = 'geometric', mean = 3}}, "
                      "{model = 'onoff', rate = 19, on = {law = 'geometric', mean = 3.4}, off = "
                      "{law = 'geometric', mean = 2000}",
                      "levels = 174"),
             0.05),
      1.91677e-3));
}

TEST(TiltedLumps, OneOfAnySizeMayComeAtAnyAge) {
  // Seed 100456. A source at the link's rate keeps up what a small, old batch left.
  Scenario const asked =
      scenario("capacity = 4",
               "model = 'onoff', rate = 4, on = {law = 'geometric', mean = 4}, off = {law = "
               "'geometric', mean = 4.5}}, {model = 'batch', probability = 3.2e-10, size = {law = "
               "'geometric', mean = 4.1}, shaper = {rate = 1, burst = 5}",
               "levels = 5");
  for (std::uint64_t seed = 1; seed <= 4; ++seed) {
    EXPECT_TRUE(agrees(run(asked, {.method = "tilt", .backend = "cpu", .seed = seed}).results[0],
                       1.77333e-10))
        << seed;
  }
}

TEST(TiltedLumps, OneThatJustFallsShortMayBeHelped) {
  // Seed 200708. Two large batches bring 80% of the answer, and one with a Poisson surge the rest.
  EXPECT_TRUE(agrees(
      tilted(
          scenario("capacity = 8, scheduler = 'priority'",
                   "model = 'poisson', rate = 2.2, priority = 2}, {model = 'batch', probability "
                   "= 0.35, size = {law = 'constant', mean = 4}, priority = 3}, {model = 'batch', "
                   "probability = 1.1e-8, size = {law = 'constant', mean = 140}, priority = 1",
                   "quantity = 'delay', source = 1, levels = 18"),
          0.02),
      7.19787e-14));
}

/// Without the way in question, so many replications are too low or far less precise.
void expect_well_covered(Scenario const& asked, double answer, Index replications) {
  LevelResult const level =
      run(asked, {.method = "tilt", .backend = "cpu", .replications = replications}).results[0];
  EXPECT_TRUE(agrees(level, answer));
  EXPECT_LT(level.std_error, 0.04 * level.estimate);
}

TEST(TiltedLumps, TwoOfAnySizesMayShareWhatNoOneCanBring) {
  // Seed 200576. Most pairs that pass the largest size are a large batch and a small one.
  Scenario const asked = Scenario::parse(R"(
    link = [{capacity = 1}, {capacity = 1}]
    measure = {levels = 36}
    [[source]]
    model = 'onoff'
    rate = 2
    on = {law = 'geometric', mean = 1.9}
    off = {law = 'geometric', mean = 23}
    [[source]]
    model = 'batch'
    probability = 0.081
    size = {law = 'zeta', shape = 1.5, max = 6}
    [[source]]
    model = 'batch'
    probability = 6.3e-7
    size = {law = 'zeta', shape = 1.4, max = 36}
    links = [2])");
  expect_well_covered(asked, 5.59763e-15, 200'000);
}

TEST(TiltedLumps, SoMayTwoOnPeriods) {
  // Edge seed 112.
  expect_well_covered(
      scenario("capacity = 2, scheduler = 'priority'",
               "model = 'poisson', rate = 0.56, priority = 2}, {model = 'batch', probability = "
               "0.53, size = {law = 'zeta', shape = 1.4, max = 4}, priority = 2}, {model = "
               "'onoff', rate = 10, on = {law = 'zeta', shape = 2.1, max = 9}, off = {law = "
               "'geometric', mean = 4.3e5}",
               "quantity = 'delay', source = 3, levels = 47"),
      2.347e-14, 60'000);
}

TEST(TiltedLumps, ASmallOneMayTopUpWhatTheOthersHaveBuilt) {
  // Edge seed 235.
  expect_well_covered(
      scenario("capacity = 9, scheduler = 'priority'",
               "model = 'poisson', rate = 4, priority = 2}, {model = 'batch', probability = 0.65, "
               "size = {law = 'constant', mean = 5}}, {model = 'batch', probability = 1.3e-6, "
               "size = {law = 'zeta', shape = 1.5, max = 21}",
               "quantity = 'loss', source = 2, levels = 19"),
      2.621e-10, 40'000);
}

TEST(TiltedLumps, OneMayComeAsLateAsTheProbeDoes) {
  // Edge seed 145. The probe reaches the second link a slot later than its mean traffic says.
  Scenario const asked = Scenario::parse(R"(
    link = [{capacity = 2}, {capacity = 3, buffer = 27}]
    measure = {quantity = 'delay', source = 1, horizon = 4, levels = 9}
    [[source]]
    model = 'onoff'
    rate = 4
    on = {law = 'geometric', mean = 8.8}
    off = {law = 'geometric', mean = 66}
    [[source]]
    model = 'onoff'
    rate = 2
    on = {law = 'zeta', shape = 1.2, max = 8}
    off = {law = 'geometric', mean = 2}
    links = [2]
    [[source]]
    model = 'batch'
    probability = 1.6e-6
    size = {law = 'zeta', shape = 1.9, max = 15}
    links = [2])");
  for (std::uint64_t seed = 1; seed <= 3; ++seed) {
    EXPECT_TRUE(agrees(run(asked, {.method = "tilt", .backend = "cpu", .seed = seed}).results[0],
                       5.146e-10))
        << seed;
  }
}

TEST(TiltedLumps, NoneIsPushedBeyondWhatItsPolicerPasses) {
  // Edge seed 124. Several small batches get through where one large one does not.
  expect_well_covered(
      scenario("capacity = 1",
               "model = 'batch', probability = 0.044, size = {law = 'zeta', shape = 1.7, max = "
               "14}, policer = {rate = 1, burst = 2}}, {model = 'poisson', rate = 0.18}, {model = "
               "'batch', probability = 1.3e-5, size = {law = 'zeta', shape = 2.2, max = 40}",
               "quantity = 'loss', levels = 6"),
      2.516e-6, 40'000);
}

TEST(TiltedLumps, ASeldomClassSendsInTheSlotWhoseLossCounts) {
  // Edge seed 71. The others often fill the buffer, but a plain run never sees this class.
  Scenario const asked =
      scenario("capacity = 2, scheduler = 'priority'",
               "model = 'batch', probability = 0.044, size = {law = 'geometric', mean = 3.3}}, "
               "{model = 'batch', probability = 0.44, size = {law = 'constant', mean = 3}, "
               "priority = 3}, {model = 'batch', probability = 3.2e-7, size = {law = 'zeta', shape "
               "= 1.7, max = 11}, priority = 2",
               "quantity = 'loss', source = 3, levels = 10");
  constexpr double answer = 9.732e-3;
  Result const result = run(asked, {.backend = "cpu", .rel_error = 0.05, .replications = 200'000});
  EXPECT_EQ(result.method, "tilt");
  EXPECT_TRUE(agrees(result.results[0], answer));
  LevelResult const plain =
      run(asked, {.method = "plain", .backend = "cpu", .replications = 2000}).results[0];
  EXPECT_EQ(plain.hits, 0);
  EXPECT_GT(plain.ci_high, answer);
}

TEST(TiltedLumps, TheWorkThatASeldomClassOffersIsFoundToo) {
  // Edge seed 1235. Behind a policer a pilot has to estimate it.
  Scenario const asked = scenario(
      "capacity = 7, scheduler = 'priority'",
      "model = 'poisson', rate = 4.5}, {model = 'onoff', rate = 3, on = {law = 'geometric', mean = "
      "15}, off = {law = 'geometric', mean = 38}, priority = 3}, {model = 'batch', probability = "
      "4.5e-9, size = {law = 'zeta', shape = 2.1, max = 26}, priority = 2, policer = {rate = 1, "
      "burst = 7}",
      "quantity = 'loss', source = 3, levels = 10");
  // That is for a chance of 4.5e-5, and it hardly depends on the chance.
  EXPECT_TRUE(agrees(tilted(asked), 0.02111, 1e-4));
}

TEST(TiltedLumps, AutoTakesThemWhereTwoPeriodsAreNeeded) {
  // Edge seed 1282, on which long-period takes two million replications and is often low.
  Result const result = run(
      scenario("capacity = 6",
               "model = 'onoff', count = 2, rate = 3, on = {law = 'geometric', mean = 9}, off = "
               "{law = 'geometric', mean = 11}}, {model = 'onoff', rate = 4, on = {law = 'zeta', "
               "shape = 2.4, max = 9}, off = {law = 'geometric', mean = 1.2e5}",
               "levels = 36"),
      {.backend = "cpu", .rel_error = 0.05});
  EXPECT_EQ(result.method, "tilt");
  EXPECT_TRUE(agrees(result.results[0], 9.29e-14, 1e-16));
}

TEST(TiltedLumps, LongPeriodFlagsALevelThatOnePeriodFallsShortOf) {
  // Seed 400688, on which it is six times too low. A surge of Poisson traffic has to help.
  Scenario const asked = scenario(
      "capacity = 1",
      "model = 'poisson', rate = 0.19}, {model = 'onoff', rate = 18, on = {law = 'constant', mean "
      "= 3}, off = {law = 'geometric', mean = 4.6e8}",
      "quantity = 'delay', source = 1, horizon = 85, levels = 58.5");
  EXPECT_TRUE(agrees(run(asked, {.backend = "cpu"}).results[0], 9.046e-15));
  LevelResult const named =
      run(asked, {.method = "long-period", .backend = "cpu", .replications = 5000}).results[0];
  EXPECT_FALSE(named.reliable);
  EXPECT_THAT(named.note, HasSubstr("--method tilt"));
}

TEST(TiltedLumps, OneLargeBatchMayComeInTheLastSlot) {
  // Seed 400731.
  expect_well_covered(
      scenario("capacity = 4",
               "model = 'batch', probability = 0.042, size = {law = 'constant', mean = 1}}, {model "
               "= 'batch', probability = 0.13, size = {law = 'geometric', mean = 1.3}}, {model = "
               "'onoff', count = 2, rate = 2, on = {law = 'zeta', shape = 1.9, max = 9}, off = "
               "{law = 'geometric', mean = 3}",
               "levels = 16"),
      5.653e-12, 30'000);
}

TEST(TiltedLumps, ASurgeInOneSlotMayCauseALongDelay) {
  // Seed 400884.
  expect_well_covered(
      scenario("capacity = 3, scheduler = 'priority'",
               "model = 'onoff', rate = 1, on = {law = 'geometric', mean = 4}, off = {law = "
               "'zeta', shape = 2.4, max = 9}}, {model = 'poisson', rate = 0.31, priority = 2",
               "quantity = 'delay', source = 2, levels = 5"),
      1.821e-15, 100'000);
}

TEST(TiltedLumps, BurstsThatAPolicerDropsRaiseADoubt) {
  // Seed 500213, on which it has been 42% low with no sign in its scores.
  LevelResult const level =
      run(scenario("capacity = 1",
                   "model = 'poisson-bursts', arrivals = 0.19, rate = 2, on = {law = 'geometric', "
                   "mean = 1.7}, policer = {rate = 2, burst = 2}",
                   "quantity = 'loss', levels = 72"),
          {.method = "tilt", .backend = "cpu", .rel_error = 0.1, .replications = 10'000})
          .results[0];
  EXPECT_THAT(level.doubt, HasSubstr("a policer drops"));
}

TEST(TiltedLumps, AnOrdinaryOneIsLostOnceAllClassesHaveFilledTheBuffer) {
  // Seed 600612.
  EXPECT_TRUE(agrees(
      tilted(
          scenario(
              "capacity = 1, scheduler = 'priority'",
              "model = 'poisson', rate = 0.45, priority = 2}, {model = 'batch', probability = "
              "0.21, size = {law = 'zeta', shape = 2, max = 17}}, {model = 'batch', probability = "
              "0.05, size = {law = 'geometric', mean = 1.2}, priority = 2",
              "quantity = 'loss', source = 2, levels = 65"),
          0.07),
      6.79e-9));
}

TEST(TiltedLumps, AFractionOfOneIsNotTakenForACommonEvent) {
  // Seed 161. A plain run sees nothing of it.
  Result const result = run(
      scenario("capacity = 1, scheduler = 'wrr', weights = [4, 1]",
               "model = 'batch', probability = 0.078, size = {law = 'geometric', mean = 1.2}, "
               "priority = 2}, {model = 'poisson-bursts', arrivals = 0.055, rate = 1, on = {law "
               "= 'geometric', mean = 1.8}}, {model = 'onoff', rate = 17, on = {law = "
               "'geometric', mean = 1.3}, off = {law = 'geometric', mean = 5.2e6}",
               "quantity = 'loss', levels = 62"),
      {.backend = "cpu", .rel_error = 0.1, .replications = 100'000});
  EXPECT_EQ(result.method, "tilt");
  EXPECT_TRUE(agrees(result.results[0], 9.5068e-8));
}

}  // namespace
}  // namespace raretail::test
