#include <algorithm>
#include <cmath>

#include "host/engine/verdict.hpp"
#include "host/support/deadline.hpp"
#include "tests/support.hpp"

namespace raretail::test {
namespace {

Scenario fgn(std::string const& measure, std::string const& link = "capacity = 0.5") {
  return scenario(link, "model = 'fgn', hurst = 0.7, mean = 0, variance = 1", measure);
}

class Driver : public OnEveryBackend {};
RARETAIL_ON_EVERY_BACKEND(Driver);

TEST_P(Driver, OneSeedGivesTheSameBitsOnAnyNumberOfThreads) {
  for (char const* const method : {"plain", "twist", "auto"}) {
    Options options = by(method, 0.03);
    options.threads = 1;
    LevelResult const one = run(fgn("levels = [2, 6]"), options).results[1];
    for (int const threads : {2, 7}) {
      options.threads = threads;
      LevelResult const more = run(fgn("levels = [2, 6]"), options).results[1];
      EXPECT_EQ(more.estimate, one.estimate) << method;
      EXPECT_EQ(more.std_error, one.std_error) << method;
    }
    options.seed = 2;
    EXPECT_NE(run(fgn("levels = [2, 6]"), options).results[1].estimate, one.estimate);
  }
}

TEST(Stopping, MeetsThePrecisionAtEveryLevel) {
  for (LevelResult const& level : run(fgn("levels = [0, 30, 300]"), {.rel_error = 0.004}).results) {
    EXPECT_LE(level.std_error, 0.004 * level.estimate);
  }
}

TEST(Stopping, RunsExactlyTheReplicationsGiven) {
  Result const result = run(fgn("levels = 380"), {.replications = 1001});
  EXPECT_EQ(result.replications, 1001);
  EXPECT_EQ(result.stopped_by, "replications");
}

TEST(Stopping, ATimeLimitLeavesAnAnswerAndAWarning) {
  Deadline const patient(infinity, {});  // so that a slow machine abandons nothing
  Result const result = run(fgn("levels = 50"), {.rel_error = 1e-5, .time_limit = 0.05});
  EXPECT_EQ(result.stopped_by, "time-limit");
  EXPECT_GT(result.results[0].estimate, 0);
  EXPECT_FALSE(result.warnings.empty());
}

TEST(Verdict, NoHitGivesAnUpperBound) {
  LevelResult const result =
      run(fgn("levels = 380"), {.method = "plain", .rel_error = 0.05}).results[0];
  EXPECT_EQ(result.estimate, 0);
  EXPECT_GT(result.ci_high, 4.7e-11);
  EXPECT_THAT(result.note, HasSubstr("--method auto"));
  EXPECT_FALSE(result.reliable);
}

TEST(Verdict, DoesNotAdviseAutoWhenThatChose) {
  Result const result = run(
      scenario("capacity = 2", "model = 'renewal', gap = {law = 'weibull', shape = 0.8, mean = 1}",
               "levels = 0, horizon = 100"),
      {.replications = 10});
  EXPECT_EQ(result.method, "plain");
  EXPECT_THAT(result.results[0].note, testing::EndsWith("allow more time or replications"));
}

TEST(Verdict, FlagsASampleThatOneScoreDominates) {
  std::vector<double> scores(10'000, 1.0);
  scores[7] = 300;
  EXPECT_THAT(judge({}, Pooled({tally_of(scores.data(), 10'000)})).note, HasSubstr("dominate"));
}

TEST(Verdict, AsksForMoreLargeScoresWhereTheyAreVeryLarge) {
  auto const with_fourteen = [](double large) {
    std::vector<double> scores(100'000, 1.0);
    std::fill_n(scores.begin(), 14, large);
    return judge({}, Pooled({tally_of(scores.data(), 100'000)}));
  };
  EXPECT_TRUE(with_fourteen(1000).reliable);                     // a relative variance of 108
  EXPECT_THAT(with_fourteen(2000).note, HasSubstr("dominate"));  // and of 341
}

// The variance of a sample with k equal large scores has a relative variance of about 1 / k.
TEST(Verdict, TrustsAVarianceThatRestsOnMoreThanTenScores) {
  for (int const large : {9, 11}) {
    std::vector<double> scores(10'000, 1.0);
    std::fill_n(scores.begin(), large, 300);
    LevelResult const level = judge({}, Pooled({tally_of(scores.data(), 10'000)}));
    EXPECT_NEAR(level.variance_of_variance * large, 1, 0.01);
    EXPECT_EQ(level.reliable, large > 10);
  }
}

TEST(Verdict, FlagsAnOverdoneTwistAndAnUnderflow) {
  EXPECT_FALSE(run(fgn("levels = 50").with({"method.twist", "3"}), {.replications = 2000})
                   .results[0]
                   .reliable);
  LevelResult const tiny = run(fgn("levels = 1e9")).results[0];
  EXPECT_FALSE(tiny.reliable);
  EXPECT_GT(tiny.ci_high, 0);
}

TEST(Verdict, IntervalsCoverTheAnswer) {
  Scenario const asked = fgn("levels = 20, horizon = 100");
  double const answer =
      run(asked, {.method = "mixture", .seed = 0, .rel_error = 0.001}).results[0].estimate;
  for (char const* const method : {"twist", "mixture"}) {
    int covered = 0;
    for (std::uint64_t seed = 1; seed <= 400; ++seed) {
      LevelResult const result =
          run(asked, {.method = method, .seed = seed, .threads = 1}).results[0];
      covered += result.ci_low <= answer && answer <= result.ci_high ? 1 : 0;
    }
    EXPECT_NEAR(covered, 380, 3 * std::sqrt(400 * 0.95 * 0.05)) << method;
  }
}

TEST(Known, ImpossibleAndCertainEventsAreExact) {
  Result const full = run(fgn("levels = [5, 2]", "capacity = 0.5, buffer = 5"));
  EXPECT_EQ(full.results[0].ci_high, 0);
  EXPECT_TRUE(full.results[0].reliable);
  EXPECT_GT(full.results[1].estimate, 0);
  Result const steady =
      run(scenario("capacity = 1", "model = 'fgn', hurst = 0.7, mean = 2, variance = 0",
                   "levels = [9, 10], horizon = 10"));
  EXPECT_EQ(steady.results[0].estimate, 1);
  EXPECT_EQ(steady.results[1].estimate, 0);
  EXPECT_THAT(steady.results[0].note, HasSubstr("constant"));
}

TEST(Auto, TakesPlainForACommonEventAndTheMixtureForARareOne) {
  EXPECT_EQ(run(fgn("levels = [0, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5, 0.55], "
                    "horizon = 20"),
                {.rel_error = 0.01})
                .method,
            "plain");
  EXPECT_EQ(run(fgn("levels = 380")).method, "mixture");
}

TEST(Compare, MeasuresTheGainOrDerivesIt) {
  auto const runs = compare(fgn("levels = [20, 60], horizon = 100"), {"plain", "twist"},
                            {.replications = 50'000});
  EXPECT_EQ(runs[0].results[0].variance_ratio, 1);
  for (LevelResult const& level : runs[1].results) {
    double const expected =
        level.estimate * (1 - level.estimate) / (50'000 * level.std_error * level.std_error);
    // Plain's own variance rests on some 340 hits.
    EXPECT_NEAR(level.variance_ratio.value_or(0) / expected, 1, 4 / std::sqrt(340));
    EXPECT_EQ(level.derived, level.level == 60);
  }
}

}  // namespace
}  // namespace raretail::test
