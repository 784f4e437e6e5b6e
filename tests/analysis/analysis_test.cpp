#include "host/analysis/analyze/estimators.hpp"
#include "host/analysis/analyze/stationarity.hpp"
#include "host/analysis/analyze/whittle.hpp"
#include "kernels/random/stream.hpp"
#include "tests/support.hpp"

namespace raretail::test {
namespace {

using Numbers = std::vector<double>;
using testing::Contains;

Numbers drawn(std::string const& source, std::int64_t slots, std::int64_t paths = 1) {
  return generate(Scenario::parse("source = {" + source + "}"), {.slots = slots},
                  {.backend = "cpu"}, paths);
}

Numbers fgn(double hurst, std::int64_t slots, std::int64_t paths = 1) {
  return drawn(fmt::format("model = 'fgn', hurst = {}, mean = 10, variance = 1", hurst), slots,
               paths);
}

/// Whether `count` of `trials` is within three standard errors of 95%.
bool covers_as_stated(double count, double trials) {
  return std::fabs(count - 0.95 * trials) <= 3 * std::sqrt(0.95 * 0.05 * trials);
}

TEST(Whittle, HasItsStatedErrorAndCoverageOnExactFgn) {
  constexpr std::int64_t paths = 400;
  double squares = 0;
  for (double const hurst : {0.55, 0.65, 0.75, 0.85, 0.95}) {
    Numbers const all = fgn(hurst, 1600, paths);
    double covered = 0;
    for (std::int64_t i = 0; i < paths; ++i) {
      Interval const found = whittle_hurst(Periodogram(std::span(all).subspan(i * 1600, 1600)));
      squares += std::pow(found.estimate - hurst, 2);
      covered += found.ci_low <= hurst && hurst <= found.ci_high ? 1 : 0;
    }
    EXPECT_TRUE(covers_as_stated(covered, paths)) << hurst << ": " << covered;
  }
  EXPECT_LE(std::sqrt(squares / (5 * paths)), 0.018);
}

TEST(Estimators, AllAreNearTheTruthOnWhiteNoiseAndOnFgn) {
  for (auto const& [hurst, slots] : {std::pair(0.5, 1000), {0.8, 30'000}}) {
    Analysis const analysis = analyze({.values = fgn(hurst, slots)});
    ASSERT_EQ(analysis.hurst.size(), 5);
    for (HurstEstimate const& each : analysis.hurst) {
      Interval const found = each.hurst.value_or(Interval{});
      // Half a 95% interval is two standard errors.
      EXPECT_NEAR(found.estimate, hurst, 0.75 * (found.ci_high - found.ci_low)) << each.name;
      EXPECT_LT(found.ci_high - found.ci_low, 0.25) << each.name;
    }
    EXPECT_THAT(analysis.warnings, testing::IsEmpty());
    EXPECT_THAT(analysis.reason, HasSubstr("Whittle"));
  }
}

TEST(Estimators, AShortSeriesGetsWideIntervalsAndNoSilentNonsense) {
  for (std::uint64_t seed = 1; seed <= 20; ++seed) {
    Stream stream({.seed = seed}, 0);
    Trace trace{.values = Numbers(100)};
    for (double& value : trace.values) value = -std::log(stream.uniform());
    Analysis const analysis = analyze(trace);
    for (HurstEstimate const& each : analysis.hurst) {
      Interval const found = each.hurst.value_or(Interval{0.5, 0, 1});
      EXPECT_GT(found.ci_high - found.ci_low, 0.2) << each.name;
      if (found.estimate > 0 && found.estimate < 1) continue;
      EXPECT_THAT(analysis.warnings, Contains(HasSubstr("outside")));
    }
  }
}

TEST(Estimators, AConstantOrTinySeriesIsNamed) {
  Trace const constant{.values = Numbers(500, 0.1)};
  EXPECT_THAT(analyze(constant).warnings, Contains(HasSubstr("constant")));
  EXPECT_FALSE(analyze(constant).hurst[0].hurst);
  EXPECT_THAT(analyze({.values = {1, 2}}).warnings,
              Contains(HasSubstr("too short: it has 2 slots, and 64 are needed")));
  EXPECT_THAT(error_of([&] { fit(constant); }), HasSubstr("constant"));
}

TEST(Warnings, NameATrendACycleAWalkAndIdleRuns) {
  auto const warnings = [](std::function<double(double, double, double)> const& change) {
    Trace trace{.values = fgn(0.7, 4000), .slot = 600};
    for (std::size_t i = 1; i < trace.values.size(); ++i)
      trace.values[i] = change(static_cast<double>(i), trace.values[i], trace.values[i - 1]);
    return analyze(trace).warnings;
  };
  auto const names = [](char const* cause) {
    return Contains(testing::AllOf(HasSubstr(cause), HasSubstr("unreliable")));
  };
  EXPECT_THAT(warnings([](double i, double x, double) { return x + i / 1500; }), names("trend"));
  EXPECT_THAT(warnings([](double i, double x, double) {
                return x + std::sin(2 * std::numbers::pi * i / 144);
              }),
              names("daily cycle"));
  EXPECT_THAT(warnings([](double, double x, double before) { return before + x - 10; }),
              names("running total"));
  EXPECT_THAT(warnings([](double i, double x, double) { return std::fmod(i, 1300) < 300 ? 0 : x; }),
              names("idle runs"));
  EXPECT_THAT(warnings([](double, double x, double) { return std::exp(x); }),
              Contains(HasSubstr("far from Gaussian")));
}

TEST(Warnings, SeldomMistakeLongMemoryForATrendOrACycle) {
  for (double const hurst : {0.5, 0.75, 0.9}) {
    Numbers const all = fgn(hurst, 2000, 200);
    int alarms = 0;
    for (auto at = all.begin(); at != all.end(); at += 2000)
      alarms += stationarity_warnings({.values = {at, at + 2000}}).empty() ? 0 : 1;
    EXPECT_LE(alarms, 10) << hurst;
  }
}

TEST(ShortRange, IsToldFromLongMemory) {
  Analysis const analysis = analyze(
      {.values = drawn("model = 'farima', d = 0.1, ar = [0.6], mean = 10, variance = 1", 20'000)});
  EXPECT_THAT(analysis.warnings, Contains(HasSubstr("F-ARIMA(1, d, 0)")));
  Interval const found = analysis.recommended.value_or(Interval{});
  EXPECT_NEAR(found.estimate, 0.6, 0.75 * (found.ci_high - found.ci_low));
}

TEST(Scaling, ACascadeHasItsMultipliersExponents) {
  Numbers const values =
      drawn("model = 'cascade', depth = 14, mean = 1, multiplier = 0.3", 1 << 14);
  Scaling const scaling = scaling_of(values);
  ASSERT_EQ(scaling.q.size(), 5);
  for (std::size_t i = 0; i < scaling.q.size(); ++i) {
    double const q = scaling.q[i];
    EXPECT_NEAR(scaling.h[i], -std::log2((std::pow(0.3, q) + std::pow(0.7, q)) / 2) / q, 1e-9);
  }
}

TEST(TailIndex, IsTheShapeOfParetoValues) {
  Interval const found = tail_index(drawn("model = 'batch', probability = 1, size = {law = "
                                          "'pareto', shape = 1.4, minimum = 100}",
                                          100'000))
                             .value_or(Interval{});
  EXPECT_NEAR(found.estimate, 1.4, 0.75 * (found.ci_high - found.ci_low));
}

TEST(Fit, FindsTheFamilyThatMadeTheTraceAndWritesARunnableScenario) {
  std::string const bursts =
      "model = 'poisson-bursts', arrivals = 0.05, rate = 10, on = {law = 'pareto', shape = 1.6, "
      "mean = 5}";
  for (auto const& [source, models] : std::vector<std::pair<std::string, std::string>>{
           {"model = 'fgn', hurst = 0.75, mean = 10, variance = 4", "fgn"},
           {"model = 'farima', d = 0.05, ar = [0.8], mean = 10, variance = 4", "farima"},
           {bursts, "copula"}}) {
    Fit const fitted =
        fit({.values = drawn(source, 60'000)},
            source == bursts ? Scenario().with({"link.capacity", "12"}) : Scenario());
    EXPECT_THAT(models, HasSubstr(fitted.model)) << to_table(fitted);
    EXPECT_EQ(error_of([&] { Scenario::parse(fitted.scenario.to_toml()).validate(); }), "no error");
  }
}

TEST(Fit, EveryModelKeepsTheMeanAndTheVariance) {
  Trace const trace{.values = drawn("model = 'onoff', count = 8, rate = 3, on = {law = 'pareto', "
                                    "shape = 1.7, mean = 3}, off = {law = 'exponential', mean = 9}",
                                    50'000)};
  Analysis const wanted = analyze(trace);
  for (char const* const model : {"fgn", "farima", "poisson-bursts", "onoff", "copula"}) {
    // Single slots of separate paths are independent, and their kurtosis is below 5.
    constexpr double paths = 20'000;
    Analysis const found =
        analyze({.values = generate(fit(trace, {}, model).scenario, {.slots = 1}, {}, paths)});
    EXPECT_NEAR(found.mean, wanted.mean, 4 * std::sqrt(wanted.variance / paths)) << model;
    EXPECT_NEAR(found.variance / wanted.variance, 1, 4 * std::sqrt(4 / paths)) << model;
  }
}

TEST(Fit, TheBellcoreModelIsWithinTwiceTheReplayAndShowsTheEffectOfH) {
  auto const file = real_trace("BC-pAug89-small.TL");
  if (!std::filesystem::exists(file)) GTEST_SKIP() << file << " is absent";
  Result const result =
      run(read_trace(file),
          Scenario().with_all({{"link.capacity", "3Mbps"}, {"measure.levels", "50kB,100kB"}}));
  for (LevelResult const& level : result.results) {
    EXPECT_LT(std::fabs(std::log2(level.estimate / level.replay.value_or(0))), 1);
    EXPECT_LT(detail(level, "at_hurst_low"), level.estimate);
    EXPECT_GT(detail(level, "at_hurst_high"), level.estimate);
  }
}

}  // namespace
}  // namespace raretail::test
