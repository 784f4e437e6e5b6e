// What the planner's commands print.
#include "host/support/input.hpp"
#include "host/support/text.hpp"
#include "tests/support.hpp"

namespace raretail::test {
namespace {

using testing::ContainsRegex;

Exit on_lan(std::string const& command, std::string const& options) {
  Exit exit =
      shell(fmt::format("raretail {} examples/lan.csv --rel-error 0.2 {}", command, options));
  EXPECT_EQ(exit.status, 0) << exit.err;
  return exit;
}

Value json_on_lan(std::string const& command, std::string const& options) {
  return parse_json(on_lan(command, "--json " + options).out, command);
}

Value::List& items(Value& list) {
  return std::get<Value::List>(list.data);
}

/// A cell of the first row.
double cell(std::string const& file, std::string const& column) {
  auto const lines = split(read_text(file), '\n');
  auto const names = split(lines.at(0), ',');
  return to_number(split(lines.at(1), ',').at(std::ranges::find(names, column) - names.begin()))
      .value_or(-1);
}

TEST(PlanningCli, ASizeLeadsWithItsPredictionInterval) {
  std::string const question = "--buffer 20ms --find capacity ";
  EXPECT_THAT(on_lan("size", question).out,
              ContainsRegex("\nPrediction interval .*\nMonte Carlo error .*\nReplay .*\n"
                            "With --tail heavy .*assumption"));
  Scratch const scratch;
  Value json = json_on_lan("size", question + "--csv " + scratch.path("a.csv"));
  EXPECT_LT(number(items(json["prediction_interval"]).at(0)), number(json["ci_low"]));
  EXPECT_EQ(cell(scratch.path("a.csv"), "prediction_high"),
            number(items(json["prediction_interval"]).at(1)));
  EXPECT_EQ(cell(scratch.path("a.csv"), "replay"), number(json["replay"]));
  EXPECT_FALSE(items(json["notes"]).empty());
  EXPECT_GT(number(json_on_lan("size", question + "--tail heavy --model copula")["value"]),
            number(json["ci_high"]));
}

TEST(PlanningCli, ABufferIsAlsoGivenAsATime) {
  Value json = json_on_lan("size", "--capacity 8Mbps --target 1e-4");
  EXPECT_DOUBLE_EQ(number(json["drain_seconds"]), number(json["value"]) / 1e6);
  EXPECT_THAT(on_lan("size", "--capacity 8Mbps --target 1e-4").out,
              ContainsRegex("Best estimate +[0-9.]+ kB \\([0-9.]+ ms\\)"));
}

TEST(PlanningCli, AStoredRunOfATraceOpensWhole) {
  std::string const text = on_lan("run", "--capacity 3Mbps --levels 5ms,100kB --json").out;
  Result const result = parse_result(text);
  EXPECT_EQ(result.results.at(0).level, 1875);
  EXPECT_EQ(result.results[0].prediction_interval.size(), 2);
  EXPECT_TRUE(result.results[0].heavy_tail);
  EXPECT_FALSE(result.notes.empty());
  EXPECT_EQ(to_json(result), text);
  EXPECT_THAT(to_table(result), ContainsRegex("prediction interval +probability +std error +replay "
                                              "+heavy tail\n1.875 kB +5 ms"));
}

TEST(PlanningCli, ATimeSaysWhichWayItCameOut) {
  for (auto const& [options, outcome] : {std::pair("--capacity 1Gbps --growth 2%/month", "lasts"),
                                         {"--capacity 1Mbps --growth 30%", "already-too-small"},
                                         {"--capacity 1Gbps --growth 0%", "never"}}) {
    Value json = json_on_lan("size", fmt::format("--buffer 20ms --find time {}", options));
    EXPECT_EQ(std::get<std::string>(json["outcome"].data), outcome);
    EXPECT_EQ(items(json["prediction_interval"]).size(), 2);
  }
}

TEST(PlanningCli, TheCurveAndTheBacktestWriteTheirRows) {
  Scratch const scratch;
  std::string const csv = " --csv " + scratch.path("a.csv");
  Value curve = json_on_lan("size", "--find curve --target 1e-4" + csv);
  EXPECT_EQ(items(curve["points"]).size(), 7);
  EXPECT_EQ(cell(scratch.path("a.csv"), "value"), number(items(curve["points"])[0]["value"]));
  Value tested = json_on_lan("backtest", "--target 0.01,0.003 --levels 5ms --quantity delay" + csv);
  EXPECT_EQ(items(tested["cases"]).size(), 2);
  EXPECT_EQ(cell(scratch.path("a.csv"), "buffer"), 0.5);
  EXPECT_EQ(cell(scratch.path("a.csv"), "needed"), number(items(tested["cases"])[0]["needed"]));
}

TEST(PlanningCli, BadQuestionsExitWithTwoAndARemedy) {
  for (char const* const arguments :
       {"size examples/deep.toml --find time", "size examples/deep.toml --find curves",
        "size examples/deep.toml --find capacity --growth 30%",
        "size examples/deep.toml --growth 30", "size examples/lan.csv --growth 30% --buffer 5ms",
        "run examples/deep.toml --tail heavy", "run examples/deep.toml --levels 5ms",
        "run examples/deep.toml --scale -1", "run examples/lan.csv --capacity 3Mbps --scale 0",
        "backtest examples/lan.csv --split 25", "run examples/lan.csv --capacity 3Mbps --tail fat",
        "backtest examples/lan.csv --target 0", "backtest examples/lan.csv --rel-error 0",
        "backtest examples/lan.csv --time-limit 0",
        "size examples/lan.csv --find curve --target 2"}) {
    Exit const exit = shell(fmt::format("raretail {}", arguments));
    EXPECT_EQ(exit.status, 2) << arguments;
    EXPECT_THAT(exit.err, testing::MatchesRegex("error: .+: .+\n       .+\n")) << arguments;
  }
}

}  // namespace
}  // namespace raretail::test
