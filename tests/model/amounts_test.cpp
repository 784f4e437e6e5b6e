// Buffers and levels given as times, the key `scale`, and rates of growth.
#include <cmath>

#include "host/model/document.hpp"
#include "host/model/model.hpp"
#include "tests/support.hpp"

namespace raretail::test {
namespace {

constexpr char const* noise = "model = 'fgn', hurst = 0.7, mean = 1000, variance = 1e4";

Model model_of(Scenario const& given) {
  return read_model(resolved(given));
}

TEST(Times, StandForWhatTheLinkSendsInThem) {
  Scenario const link = scenario("capacity = '3Mbps', buffer = '0.1 s'", noise,
                                 "levels = ['30ms', '2kB', '2.5 slots', '500us']")
                            .with({"slot", "10ms"});
  EXPECT_EQ(model_of(link).link().buffer, 37'500);
  EXPECT_THAT(model_of(link).measure.levels, testing::ElementsAre(11'250, 2000, 9375, 187.5));
  EXPECT_EQ(model_of(link.with({"link.capacity", "6Mbps"})).measure.levels[0], 22'500);
  Scenario const wait = link.with_all({{"measure.quantity", "delay"}, {"measure.levels", "30ms"}});
  EXPECT_EQ(model_of(wait).measure.levels[0], 3);
}

TEST(Times, OnAPathEachBufferFollowsItsOwnLink) {
  Model const model = model_of(Scenario::parse(R"(slot = "1ms"
    link = [{capacity = 10, buffer = "2ms"}, {capacity = 30, buffer = "2ms"}]
    source = [{model = "poisson", rate = 5}]
    measure = {levels = "1ms"})"));
  EXPECT_EQ(model.links[0].buffer, 20);
  EXPECT_EQ(model.links[1].buffer, 60);
  EXPECT_EQ(model.measure.levels[0], 30);
  Result run{.level_unit = "bytes", .scenario = model.scenario};
  EXPECT_DOUBLE_EQ(drain_seconds(run, 60).value_or(0), 0.002);
  run.scenario = run.scenario.with({"measure.link", "1"});
  EXPECT_DOUBLE_EQ(drain_seconds(run, 60).value_or(0), 0.006);
}

TEST(Times, AreRefusedWhereTheyMeanNothing) {
  auto const error = [](Scenario const& given) { return error_of([&] { given.validate(); }); };
  EXPECT_THAT(error(scenario("capacity = 2000", noise, "levels = '5ms'")), HasSubstr("--slot"));
  Scenario const timed = scenario("capacity = 2000", noise, "levels = 1").with({"slot", "1ms"});
  EXPECT_THAT(error(timed.with({"link.buffer", "-5ms"})), HasSubstr("below 0"));
  EXPECT_THAT(error(timed.with({"link.buffer", "1,5ms"})), HasSubstr("one buffer"));
  EXPECT_THAT(error(timed.with({"link.buffer", "2MB/s"})), HasSubstr("not understood"));
  EXPECT_THAT(error(scenario("service = {law = 'exponential', mean = 0.5}",
                             "model = 'poisson', rate = 1", "levels = '5ms'")
                        .with({"slot", "1ms"})),
              HasSubstr("in packets"));
}

TEST(Scale, MultipliesEverySlotOfASourceWithARate) {
  std::string const laws = "on = {law = 'pareto', shape = 1.5, mean = 3}";
  for (std::string const& source : std::vector<std::string>{
           "model = 'fgn', hurst = 0.7, mean = '1Mbps', variance = 400",
           "model = 'farima', d = 0.2, ar = [0.3], mean = 10, variance = 4, count = 2",
           "model = 'gaussian', mean = 3, autocovariance = [2, 0.5]",
           "model = 'copula', probabilities = [0, 0.7], quantiles = [1, 5], tail_scale = 3",
           "model = 'onoff', rate = 2, off = {law = 'exponential', mean = 2}, " + laws,
           "model = 'poisson-bursts', rate = 2, arrivals = 0.5, " + laws,
           "model = 'cascade', depth = 3, mean = 7",
           "model = 'trace', file = '" + (project_root() / "examples/lan.csv").string() + "'"}) {
    Scenario const given = scenario("capacity = 1e9", source, "levels = 1").with({"slot", "10ms"});
    auto const before = generate(given, {.slots = 64});
    auto const after = generate(given.with({"scale", "1.5"}), {.slots = 64});
    EXPECT_GT(std::ranges::max(before), 0) << source;
    for (std::size_t i = 0; i < before.size(); ++i)
      ASSERT_NEAR(after[i], 1.5 * before[i], 1e-9 * (1 + std::fabs(before[i]))) << source;
  }
}

TEST(Scale, BringsWholePacketsMoreOften) {
  for (char const* const source :
       {"model = 'poisson', rate = 2", "model = 'renewal', gap = {law = 'pareto', mean = 3}",
        "model = 'renewal', gap = {law = 'pareto', shape = 1.2, minimum = 1, max = 50}",
        "model = 'batch', probability = 0.2, size = {law = 'constant', mean = 3}"}) {
    Scenario const given = scenario("capacity = 100", source, "levels = 1");
    EXPECT_NEAR(model_of(given.with({"scale", "1.5"})).traffic.mean / model_of(given).traffic.mean,
                1.5, 1e-9)
        << source;
  }
  // M/M/1 at a load of 0.75.
  Result const result = run(scenario("service = {law = 'exponential', mean = 1}",
                                     "model = 'poisson', rate = 0.5", "levels = 20")
                                .with({"scale", "1.5"}));
  EXPECT_NEAR(result.results[0].estimate / std::pow(0.75, 21), 1, 1e-6);
  EXPECT_EQ(run(result.scenario).load, result.load) << "a stored run is not scaled twice";
}

TEST(Scale, IsRefusedWhereItMeansNothing) {
  auto const error = [](std::string const& source, std::string const& scale) {
    return error_of([&] {
      scenario("capacity = 1e6", source, "levels = 1").with({"scale", scale}).validate();
    });
  };
  EXPECT_THAT(error(noise, "0"), HasSubstr("such as 1.5"));
  EXPECT_THAT(error(noise, "50%"), HasSubstr("not understood"));
  EXPECT_THAT(error("model = 'batch', probability = 0.6, size = {law = 'constant', mean = 1}", "2"),
              HasSubstr("more than one batch"));
  EXPECT_THAT(error("model = 'renewal', gap = {law = 'zeta', shape = 1.5}", "2"),
              HasSubstr("cannot be scaled"));
  EXPECT_THAT(error_of([] { scaled(Trace{.values = {1}}, -1); }), HasSubstr("--scale"));
}

TEST(Growth, IsCompoundedToAYear) {
  EXPECT_DOUBLE_EQ(parse_growth("30%/year"), 0.3);
  EXPECT_DOUBLE_EQ(parse_growth(" +30 % "), 0.3);
  EXPECT_DOUBLE_EQ(parse_growth("0.3"), 0.3);
  EXPECT_DOUBLE_EQ(parse_growth("-10%/yr"), -0.1);
  EXPECT_NEAR(parse_growth("10%/Quarter"), 0.4641, 1e-12);
  EXPECT_NEAR(parse_growth("2%/month"), 0.268241794563, 1e-11);
  for (char const* const text :
       {"", "30", "1.3", "-100%", "30%/decade", "30%/", "much", "1e9%/day"})
    EXPECT_THAT(error_of([&] { parse_growth(text); }), HasSubstr("30%/year")) << text;
}

}  // namespace
}  // namespace raretail::test
