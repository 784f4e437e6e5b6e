// What earlier releases stored. The folders of tests/released are named by checkpoint format.
#include "host/support/input.hpp"
#include "tests/support.hpp"

namespace raretail::test {
namespace {

struct Stored {
  std::string scenario;
  std::string method;
  double rel_error;

  [[nodiscard]] std::filesystem::path file(std::string const& ending) const {
    return project_root() / "tests/released/1" / (scenario + ending);
  }
};

std::vector<Stored> stored() {
  return {{"curve", "auto", 0.004},       {"curve", "twist", 0.03},   {"onoff", "plain", 0.015},
          {"onoff", "long-period", 0.03}, {"packets", "twist", 0.02}, {"packets", "dpr", 0.03}};
}

TEST(Released, HalfFinishedCheckpointsEndInTheReleasedResults) {
  Scratch const scratch;
  for (Stored const& each : stored()) {
    SCOPED_TRACE(each.scenario + " " + each.method);
    Result const released = load_result(each.file("." + each.method + ".json"));
    Result const resumed = run(
        Scenario::load(each.file(".toml")),
        {.method = each.method,
         .backend = "cpu",
         .rel_error = each.rel_error,
         .checkpoint = scratch.file("saved", read_text(each.file("." + each.method + ".saved")))});
    ASSERT_EQ(resumed.results.size(), released.results.size());
    for (std::size_t i = 0; i < released.results.size(); ++i) {
      EXPECT_EQ(resumed.results[i].replications, released.results[i].replications);
      EXPECT_NEAR(resumed.results[i].estimate / released.results[i].estimate, 1, 1e-8);
      EXPECT_NEAR(resumed.results[i].std_error / released.results[i].std_error, 1, 1e-8);
    }
  }
}

TEST(Released, ResultsOpenWholeAndMergeWithNewOnes) {
  for (Stored const& each : stored()) {
    auto const file = each.file("." + each.method + ".json");
    SCOPED_TRACE(file);
    Result const released = load_result(file);
    EXPECT_EQ(json_text(parse_json(to_json(released), "again")["results"]),
              json_text(parse_json(read_text(file), "stored")["results"]));
    Result const fresh = run(Scenario::load(file), {.method = released.method, .seed = 2});
    Result const both = merge({released, fresh});
    for (std::size_t i = 0; i < released.results.size(); ++i) {
      EXPECT_TRUE(agrees(fresh.results[i], released.results[i]));
      EXPECT_EQ(both.results[i].replications,
                fresh.results[i].replications + released.results[i].replications);
    }
  }
}

}  // namespace
}  // namespace raretail::test
