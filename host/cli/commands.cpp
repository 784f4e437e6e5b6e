// What each command does, through the public API alone.
#include <algorithm>
#include <iostream>
#include <map>
#include <set>

#include "host/cli/arguments.hpp"

namespace raretail::cli {
namespace {

void warn(std::vector<std::string> const& warnings) {
  for (std::string const& warning : warnings) std::cerr << "warning: " << warning << '\n';
}

template <class Report>
void print(Arguments const& arguments, Report const& report) {
  write_file("-", arguments.json ? to_json(report) : to_table(report));
}

void report(Arguments const& arguments, std::vector<Result> const& runs, bool as_list) {
  if (as_list) {
    print(arguments, runs);
  } else {
    print(arguments, runs.front());
  }
  std::set<std::string> given;
  for (Result const& run : runs) {
    std::string point = arguments.command == "compare" ? run.method + ": " : "";
    for (Setting const& setting : run.settings) point += setting.key + "=" + setting.value + ": ";
    for (std::string const& warning : run.warnings) {
      if (given.insert(warning).second || warning.starts_with("level")) warn({point + warning});
    }
  }
  if (!arguments.csv.empty()) write_file(arguments.csv, to_csv(runs));
}

void require_one_input(Arguments const& arguments) {
  if (arguments.input.empty() != arguments.trace.empty()) return;
  throw InputError(
      arguments.command,
      arguments.input.empty() ? "there is nothing to run" : "it has both a scenario and a trace",
      "Give a scenario file, or measured traffic after --trace.");
}

Scenario scenario_of(Arguments const& arguments) {
  require_one_input(arguments);
  TraceOptions const& r = arguments.reading;
  if (!(r.column + r.time_column + r.kind + r.unit + r.time_unit + r.decimal + r.date_order +
        r.slot)
           .empty()) {
    throw InputError(arguments.command, "--slot, --column and the like apply only to a trace",
                     "Add --trace FILE, or change the scenario with --set, as in --set slot=10ms.");
  }
  return Scenario::load(arguments.input).with_all(arguments.settings);
}

void require_key(Arguments const& arguments, std::string const& key, std::string const& example) {
  auto const sets = [&](Setting const& setting) { return setting.key.ends_with(key); };
  if (std::ranges::any_of(arguments.settings, sets) || std::ranges::any_of(arguments.sweeps, sets))
    return;
  throw InputError(arguments.command + " --trace", "--" + key + " is missing",
                   "Add it, as in --" + key + " " + example + ".");
}

int run_command(Arguments const& arguments) {
  std::vector<Result> runs;
  if (arguments.trace.empty()) {
    runs = run_sweep(scenario_of(arguments), arguments.sweeps, arguments.options);
  } else {
    require_one_input(arguments);
    require_key(arguments, "capacity", "3Mbps");
    require_key(arguments, "levels", "50kB,2MB");
    Scenario const question = Scenario().with_all(arguments.settings);
    Trace const trace = read_trace(arguments.trace, arguments.reading);
    for (auto const& point : question.sweep(arguments.sweeps)) {
      runs.push_back(run(trace, question.with_all(point), arguments.options));
      runs.back().settings = point;
    }
  }
  report(arguments, runs, !runs.front().settings.empty());
  return 0;
}

int compare_command(Arguments const& arguments) {
  report(arguments, compare(scenario_of(arguments), arguments.methods, arguments.options), true);
  return 0;
}

int selftest_command(Arguments const& arguments) {
  auto const checks = selftest(arguments.options.threads);
  print(arguments, checks);
  return std::ranges::count(checks, Check::Outcome::failed, &Check::outcome) > 0 ? 1 : 0;
}

}  // namespace

int execute(Arguments const& arguments) {
  std::map<std::string, int (*)(Arguments const&)> const commands = {
      {"run", run_command}, {"compare", compare_command}, {"selftest", selftest_command}};
  if (!arguments.csv.empty()) require_writable(arguments.csv);
  return commands.at(arguments.command)(arguments);
}

}  // namespace raretail::cli
