// Whole exports in the layouts of real tools, through the command line.
#include <fstream>
#include <sstream>

#include "host/support/text.hpp"
#include "tests/formats/reading.hpp"

namespace raretail::test {
namespace {

std::string command_for(Value const& test) {
  std::string command =
      "raretail analyze --json tests/formats/exports/" + *test.find("file")->as<std::string>();
  for (Value const& word : *test.find("args")->as<Value::List>())
    command += fmt::format(" '{}'", *word.as<std::string>());
  return command;
}

TEST(Exports, EachGivesItsSlotsAndItsMeanRateOrIsRefusedWithTheCause) {
  std::stringstream text;
  text << std::ifstream(project_root() / "tests/formats/exports/expected.toml").rdbuf();
  Value const tests = parse_toml(text.str(), "expected.toml");
  ASSERT_EQ(tests.as<Value::Table>()->size(), 37);
  for (auto const& [name, test] : *tests.as<Value::Table>()) {
    SCOPED_TRACE(name);
    Exit const exit = shell(command_for(test));
    if (Value const* const pattern = test.find("refuse")) {
      EXPECT_EQ(exit.status, 2);
      EXPECT_THAT(exit.err, testing::ContainsRegex(*pattern->as<std::string>()));
      continue;
    }
    ASSERT_EQ(exit.status, 0) << exit.err;
    Value found = parse_json(exit.out, name);
    Value const* const room = test.find("samples_within");
    EXPECT_NEAR(number(found["samples"]), number(*test.find("samples")),
                room != nullptr ? number(*room) : 0);
    EXPECT_NEAR(number(found["slot"]) / number(*test.find("slot_seconds")), 1, 1e-3);
    EXPECT_NEAR(8 * number(found["rate"]) / number(*test.find("mean_bits_per_second")), 1, 0.01);
  }
}

TEST(Exports, EveryReportShowsTheRateAndWhereItsUnitCameFrom) {
  Scratch const scratch;
  for (std::string const& command : std::vector<std::string>{
           "analyze", "fit --model fgn", "shape -o " + scratch.path("shaped.txt"),
           "run --model fgn --capacity 2Gbps --levels 1GB --replications 256",
           "size --model fgn --buffer 1GB --find capacity --target 1e-2 --rel-error 0.3"}) {
    std::string const out =
        shell("raretail " + command + " tests/formats/exports/heading-mb-per-s.csv").out;
    auto const words = split(out, ' ');
    EXPECT_THAT(words, testing::IsSupersetOf({"437", "Mbit/s"})) << out;
    EXPECT_THAT(out, HasSubstr("heading)")) << command;
  }
}

TEST(Exports, AGuessIsAWarningWhereTheQuestionHasUnits) {
  Scratch const scratch;
  std::string const timed = scratch.file(
      "a.csv", repeated(99, [](int i) { return fmt::format("{},{}\n", stamp(i), traffic(i)); }));
  std::string const bare =
      scratch.file("a.txt", repeated(99, [](int i) { return fmt::format("{}\n", traffic(i)); }));
  std::string const fit = "raretail fit --model fgn ";
  EXPECT_THAT(shell(fit + timed + " --capacity 1Mbps").err, HasSubstr("--unit"));
  EXPECT_THAT(shell(fit + timed + " --capacity 1Mbps --unit bytes").err, Not(HasSubstr("--unit")));
  EXPECT_THAT(shell(fit + bare + " --capacity 3e6 --buffer 2MB").err, HasSubstr("--unit"));
  EXPECT_THAT(shell(fit + bare + " --capacity 3e6 --buffer 2e6").err, Not(HasSubstr("--unit")));
}

TEST(Exports, PercentilesAreByNearestRankInBytesASecond) {
  // 1 to 150 Mbit/s, shuffled. The 95th is the 143rd smallest, since 142.5 rounds up.
  Scratch const scratch;
  std::string const file =
      scratch.file("a.csv", "time,Mbps\n" + repeated(150, [](int i) {
                              return fmt::format("{},{}\n", stamp(i), i * 67 % 150 + 1);
                            }));
  Value json = parse_json(shell("raretail analyze --json " + file).out, "analysis");
  for (auto const& [percent, megabits] : {std::pair("50", 75), {"95", 143}, {"99", 149}})
    EXPECT_DOUBLE_EQ(number(json["percentiles"][percent]), megabits * 125'000.0);
  EXPECT_THAT(shell("raretail analyze " + file).out, HasSubstr("95th 143 Mbit/s"));
}

TEST(Exports, AJsonExportIsATraceAndAResultIsNot) {
  Scratch const scratch;
  EXPECT_TRUE(is_trace_file(project_root() / "tests/formats/exports/prometheus-range.json"));
  EXPECT_TRUE(is_trace_file(project_root() / "tests/formats/exports/iperf3-client.json"));
  EXPECT_FALSE(is_trace_file(
      scratch.file("result.json", shell("raretail run examples/deep.toml --levels 5 --json").out)));
  EXPECT_FALSE(is_trace_file("examples/deep.toml"));
}

TEST(Exports, APlainTextIsATraceUnlessItStartsAsAScenarioDoes) {
  Scratch const scratch;
  auto const is_trace = [&](std::string const& text) {
    return is_trace_file(scratch.file("any.txt", text));
  };
  EXPECT_TRUE(is_trace("# slot = 1 ms\n12\n7\n"));
  EXPECT_TRUE(is_trace("# router model 7\r\n\r\ntime bytes\r\n0 12\r\n"));
  EXPECT_FALSE(is_trace("[[source]]\nmodel = 'poisson'\n"));
  EXPECT_FALSE(is_trace("# Sources are set by flags\n\n[link]\ncapacity = 2\n"));
  EXPECT_FALSE(is_trace("\xEF\xBB\xBF# A link\nslot = '1 ms'\n"));
  EXPECT_FALSE(is_trace(std::string(70000, '#') + "\n[link]\n"));
}

TEST(Exports, AScenariosTraceTakesTheSelectionKeys) {
  Scratch const scratch;
  std::string const file =
      scratch.file("a.csv", "time,port,bytes\n" + repeated(40, [](int i) {
                              return fmt::format("{},{},{}\n", stamp(i / 2), i % 2 == 0 ? "a" : "b",
                                                 i % 2 == 0 ? 900'000 : 100'000 * (i / 20 + 1));
                            }));
  for (std::string const where : {R"("port=b")", R"(["port=b"])", R"({ port = "b" })"}) {
    Result const result = run(scenario(
        "capacity = 1e6",
        fmt::format(R"(model = "trace", file = "{}", where = {}, from = 2024-03-04T00:10:00)", file,
                    where),
        R"(quantity = "overflow", levels = [1])"));
    EXPECT_DOUBLE_EQ(result.load, 0.2) << where;
  }
}

}  // namespace
}  // namespace raretail::test
