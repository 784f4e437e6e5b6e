#include "host/engine/checkpoint.hpp"

#include "host/support/deadline.hpp"
#include "host/support/input.hpp"
#include "tests/engine/support.hpp"

namespace raretail::test {
namespace {

struct Case {
  std::string scenario;
  std::string method;
  double rel_error;
};

/// One for each way of tuning.
std::vector<Case> cases() {
  return {{"curve", "auto", 0.01},  {"search", "twist", 0.01},     {"markov", "auto", 0.04},
          {"onoff", "plain", 0.04}, {"packets", "twist", 0.03},    {"packets", "dpr", 0.015},
          {"ratio", "plain", 0.05}, {"fitted", "eta-fitted", 0.04}};
}

Options options_of(Case const& each) {
  return {.method = each.method, .backend = "cpu", .threads = 1, .rel_error = each.rel_error};
}

/// Runs until it has asked `polls` times whether to stop.
Result run_for(int polls, Scenario const& scenario, Options options) {
  Deadline const patient(infinity, {});  // so that a slow machine abandons nothing
  options.interrupt = [&] { return --polls < 0; };
  return run(scenario, options);
}

Value& first_of(Value& list) {
  return std::get<Value::List>(list.data).front();
}

TEST(Checkpoint, ARunStoppedAnywhereResumesToTheSameBits) {
  Deadline const patient(infinity, {});  // so that a slow machine abandons nothing
  Scratch const scratch;
  for (Case const& each : cases()) {
    SCOPED_TRACE(each.scenario + " " + each.method);
    Scenario const scenario = stored(each.scenario);
    Options options = options_of(each);
    int polls = 0;
    options.interrupt = [&] { return ++polls < 0; };
    std::string const whole = levels_of(run(scenario, options));
    options.interrupt = {};
    // It is stopped earlier and earlier, until a stop leaves a checkpoint with work to do.
    Result partial;
    for (int stop = polls - 1; partial.stopped_by != "interrupt" && stop > 0; --stop) {
      options.checkpoint = scratch.path(fmt::format("{}.{}.{}", each.scenario, each.method, stop));
      partial = run_for(stop, scenario, options);
    }
    ASSERT_TRUE(std::filesystem::exists(options.checkpoint));
    EXPECT_NE(levels_of(partial), whole);
    // With no time at all it could run neither a pilot nor a replication.
    Result const restored = run_for(0, scenario, options);
    EXPECT_EQ(levels_of(restored), levels_of(partial));
    EXPECT_EQ(restored.stopped_by, "interrupt");
    EXPECT_EQ(levels_of(run(scenario, options)), whole);
    Result const again = run_for(0, scenario, options);
    EXPECT_EQ(levels_of(again), whole);
    EXPECT_EQ(again.stopped_by, "rel-error");
  }
}

TEST(Checkpoint, ARunWhosePilotWasCutShortSavesNothing) {
  Scratch const scratch;
  Options const options{.method = "long-period", .checkpoint = scratch.path("saved")};
  EXPECT_EQ(run_for(1, stored("markov"), options).stopped_by, "interrupt");
  EXPECT_FALSE(std::filesystem::exists(options.checkpoint));
}

TEST(Checkpoint, ItsOwnNumbersMakeThePlanWhateverIsForecastNow) {
  Scratch const scratch;
  Scenario const scenario = stored("shallow");
  Options const options{.method = "mixture", .rel_error = 0.004, .checkpoint = scratch.path("c")};
  double const usual = detail(run_for(3, scenario, options).results[0], "grid_points");
  // As if that version had found a grid of 256 points the cheapest, and had run nothing yet.
  rewrite_checkpoint(options.checkpoint, [](Value& json) {
    auto& layouts = std::get<Value::List>(json["tuning"]["mixture r3/layouts 1"].data);
    layouts[2].data = layouts[6].data = 256.0;
    first_of(json["revisions"]).data = 0.0;
  });
  EXPECT_GT(detail(run(scenario, options).results[0], "grid_points"), 1.5 * usual);
}

TEST(Checkpoint, AnotherRevisionsTalliesArePooledWithOtherRandomNumbers) {
  Scratch const scratch;
  for (char const* const method : {"plain", "twist"}) {
    Options options{.method = method, .replications = 2048, .checkpoint = scratch.path(method)};
    Scenario const scenario = stored("shallow").with({"measure.horizon", "50"});
    static_cast<void>(run(scenario, options));
    rewrite_checkpoint(options.checkpoint, [](Value& json) {
      json["run"]["stopping rule"].data = "0, 5000";
      first_of(json["revisions"]).data = 0.0;
    });
    options.replications = 5000;
    LevelResult const pooled = run(scenario, options).results[1];
    EXPECT_THAT(read_text(options.checkpoint), HasSubstr("\"done\": 2952,"));
    // The draws have not really changed, so the two samples make up one unbroken run.
    LevelResult const unbroken = run(scenario, {.method = method, .replications = 5000}).results[1];
    EXPECT_EQ(pooled.replications, 5000);
    EXPECT_EQ(pooled.hits, unbroken.hits);
    EXPECT_NEAR(pooled.estimate / unbroken.estimate, 1, 1e-12);
    // All that is left out is the variance between the two means, one part in the sample's size.
    EXPECT_NEAR(pooled.std_error / unbroken.std_error, 1, 10.0 / 5000);
    EXPECT_EQ(run_for(0, scenario, options).results[1].estimate, pooled.estimate);
  }
}

TEST(Checkpoint, NoRandomNumberIsUsedTwiceOverSeveralRevisions) {
  Scratch const scratch;
  Scenario const scenario = stored("shallow").with({"measure.horizon", "50"});
  Options options{.method = "plain", .replications = 1024, .checkpoint = scratch.path("saved")};
  Result pooled = run(scenario, options);
  for (int const count : {3072, 4096, 5000}) {
    rewrite_checkpoint(options.checkpoint, [&](Value& json) {
      json["run"]["stopping rule"].data = fmt::format("0, {}", count);
      first_of(json["revisions"]).data = 0.0;
    });
    options.replications = count;
    pooled = run(scenario, options);
  }
  Result const unbroken = run(scenario, {.method = "plain", .replications = 5000});
  for (std::size_t i = 0; i < unbroken.results.size(); ++i)
    EXPECT_EQ(pooled.results[i].hits, unbroken.results[i].hits);
}

TEST(Checkpoint, AnEarlierSampleBringsItsDoubtToThePool) {
  auto const plan_with = [](std::string const& doubt) {
    Plan plan;
    plan.levels.push_back({.terms = {plan.add({})}, .doubt = doubt});
    return plan;
  };
  std::vector<double> const scores(1024, 0.5);
  PartProgress const progress{.done = 1024, .outputs = {tally_of(scores.data(), 1024)}};
  for (std::string const doubt : {"", "its paths were too short"}) {
    Ledger ledger{.plan = plan_with(doubt), .progress = {progress}};
    ledger.go_on_with(plan_with(""), false);
    ledger.progress = {progress};
    LevelResult const level = ledger.results().front();
    EXPECT_EQ(level.replications, 2048);
    EXPECT_EQ(level.doubt, doubt);
    EXPECT_EQ(level.reliable, doubt.empty());
  }
}

TEST(Checkpoint, OneFromAnotherRunOrDamagedIsRefusedAndLeftAlone) {
  Scratch const scratch;
  Scenario const scenario = stored("shallow");
  Options options{.checkpoint = scratch.path("saved")};
  static_cast<void>(run(scenario, options));
  std::string saved = read_text(options.checkpoint);
  EXPECT_THAT(error_of([&] { run(scenario.with({"link.capacity", "11"}), options); }),
              HasSubstr("another scenario"));
  EXPECT_THAT(error_of([&] { run(scenario, {.seed = 2, .checkpoint = options.checkpoint}); }),
              HasSubstr("another seed"));
  EXPECT_EQ(read_text(options.checkpoint), saved);
  rewrite_checkpoint(options.checkpoint,
                     [](Value& json) { first_of(json["parts"])["tallies"] = list_of({}); });
  std::string const hollow = read_text(options.checkpoint);
  saved.insert(saved.find("\"done\": ") + 8, "1");
  for (std::string const& text :
       {saved, hollow, saved.substr(0, 200) + "\n", std::string("my notes\n")}) {
    options.checkpoint = scratch.file("other", text);
    EXPECT_THAT(error_of([&] { run(scenario, options); }), HasSubstr("damaged"));
    EXPECT_EQ(read_text(options.checkpoint), text);
  }
}

TEST(Checkpoint, AutoKeepsTheBackendThatItBeganOn) {
  if (auto const obstacle = backend_obstacle("reference")) GTEST_SKIP() << *obstacle;
  Scratch const scratch;
  Scenario const scenario = stored("search").with({"method.twist", "optimal"});
  Options options{.method = "twist", .backend = "reference", .rel_error = 0.02};
  std::string const whole = levels_of(run(scenario, options));
  options.checkpoint = scratch.path("saved");
  EXPECT_EQ(run_for(2, scenario, options).stopped_by, "interrupt");
  options.backend = "cpu";
  EXPECT_THAT(error_of([&] { run(scenario, options); }), HasSubstr("another backend"));
  options.backend = "auto";
  Result const resumed = run(scenario, options);
  EXPECT_EQ(resumed.backend, "reference");
  EXPECT_EQ(levels_of(resumed), whole);
}

TEST(Fingerprint, ADataFileMayBeMovedButNotChanged) {
  Scratch const scratch;
  auto const reading = [&](std::string const& name, char const* last) {
    std::string const text = read_text(project_root() / "tests/released/2/work.txt") + last;
    return stored("recorded").with({"source.1.file", scratch.file(name, text)});
  };
  Options const options{.replications = 100, .checkpoint = scratch.path("saved")};
  Result const first = parse_result(to_json(run(reading("a.txt", "1\n"), options)));
  Scenario const moved = reading("b.txt", "1\n");
  EXPECT_EQ(levels_of(run_for(0, moved, options)), levels_of(first));
  EXPECT_EQ(merge({first, run(moved, {.seed = 2, .replications = 100})}).replications, 200);

  Scenario const changed = reading("a.txt", "2\n");
  EXPECT_THAT(error_of([&] { run(changed, options); }), HasSubstr("another data file"));
  Result const second = run(changed, {.seed = 2, .replications = 100});
  EXPECT_THAT(error_of([&] { merge({first, second}); }), HasSubstr("data file differs"));
  Result unmarked = run(changed, {.seed = 3, .replications = 100});
  unmarked.fingerprint.clear();
  EXPECT_EQ(merge({unmarked, second}).fingerprint, second.fingerprint);
  EXPECT_THAT(error_of([&] { merge({unmarked, first, second}); }), HasSubstr("data file differs"));
}

}  // namespace
}  // namespace raretail::test
