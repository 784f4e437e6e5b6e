#include "host/engine/saved.hpp"

#include <algorithm>
#include <array>
#include <utility>

namespace raretail {
namespace {

constexpr auto moments = std::to_array(
    {&Tally::count, &Tally::hits, &Tally::peak, &Tally::mean, &Tally::m2, &Tally::m3, &Tally::m4});
constexpr auto kinds = std::to_array<std::string_view>({"indicator", "share", "weighted"});
constexpr auto figures = std::to_array<std::pair<std::string_view, double LevelPlan::*>>(
    {{"ceiling", &LevelPlan::ceiling},
     {"least_work", &LevelPlan::least_work},
     {"patience", &LevelPlan::patience}});
constexpr auto optional_figures =
    std::to_array<std::pair<std::string_view, std::optional<double> LevelPlan::*>>(
        {{"exact", &LevelPlan::exact},
         {"lower_bound", &LevelPlan::lower_bound},
         {"asymptote", &LevelPlan::asymptote}});
constexpr auto bounds =
    std::to_array<std::pair<std::string_view, std::optional<LevelPlan::Bound> LevelPlan::*>>(
        {{"depth", &LevelPlan::depth}, {"height", &LevelPlan::height}});

template <class Item, class Write>
Value list_by(std::vector<Item> const& items, Write write) {
  Value::List list;
  for (Item const& item : items) list.push_back(write(item));
  return {.data = std::move(list)};
}

template <class Read>
auto items_by(Stored list, Read read) {
  std::vector<decltype(read(list))> items;
  for (Stored const item : list.list()) items.push_back(read(item));
  return items;
}

Value tallies_value(std::vector<Tally> const& tallies) {
  std::vector<double> numbers;
  for (Tally const& tally : tallies) {
    for (auto const moment : moments) numbers.push_back(tally.*moment);
  }
  return list_of(numbers);
}

std::vector<Tally> tallies_from(Stored list) {
  auto const numbers = list.numbers();
  list.require(numbers.size() % moments.size() == 0 && std::ranges::count(numbers, infinity) == 0);
  std::vector<Tally> tallies(numbers.size() / moments.size());
  for (std::size_t i = 0; i < numbers.size(); ++i)
    tallies[i / moments.size()].*moments.at(i % moments.size()) = numbers[i];
  return tallies;
}

Value detail_value(Detail const& detail) {
  Value json;
  json["name"].data = detail.name;
  if (auto const* number = std::get_if<double>(&detail.value)) json["number"].data = *number;
  if (auto const* text = std::get_if<std::string>(&detail.value)) json["text"].data = *text;
  if (auto const* list = std::get_if<std::vector<double>>(&detail.value))
    json["numbers"] = list_of(*list);
  return json;
}

Detail detail_from(Stored json) {
  std::string const& name = json["name"].text();
  if (json.has("number")) return {.name = name, .value = json["number"].number()};
  if (json.has("text")) return {.name = name, .value = json["text"].text()};
  return {.name = name, .value = json["numbers"].numbers()};
}

Value term_value(LevelPlan::Term term) {
  Value json;
  json["part"].data = term.part;
  json["output"].data = term.output;
  return json;
}

LevelPlan::Term term_from(Stored json) {
  return {.part = json["part"].whole(), .output = json["output"].whole()};
}

/// What a LevelPlan and a LevelSample have in common.
template <class Level>
Value scoring_value(Level const& level) {
  Value json;
  json["scale"].data = level.scale;
  json["kind"].data = std::string(kinds.at(static_cast<std::size_t>(level.kind)));
  json["systematic"].data = level.systematic;
  json["doubt"].data = level.doubt;
  return json;
}

template <class Level>
Level scoring_from(Stored json) {
  auto const kind = std::ranges::find(kinds, json["kind"].text()) - kinds.begin();
  json.require(kind < std::ssize(kinds));
  return {.scale = json["scale"].number(),
          .kind = static_cast<ScoreKind>(kind),
          .systematic = json["systematic"].number(),
          .doubt = json["doubt"].text()};
}

Value level_value(LevelPlan const& level) {
  Value json = scoring_value(level);
  json["terms"] = list_by(level.terms, term_value);
  json["advice"].data = level.advice;
  for (auto const& [name, member] : figures) json[name].data = level.*member;
  for (auto const& [name, member] : optional_figures) {
    if (auto const figure = level.*member) json[name].data = *figure;
  }
  if (level.alarm) {
    json["alarm"] = term_value(level.alarm->term);
    json["alarm"]["doubt"].data = level.alarm->doubt;
  }
  if (level.witness) {
    json["witness"]["estimate"].data = level.witness->estimate;
    json["witness"]["std_error"].data = level.witness->std_error;
    json["witness"]["doubt"].data = level.witness->doubt;
  }
  for (auto const& [name, member] : bounds) {
    if (auto const& bound = level.*member) {
      json[name]["estimate"].data = bound->estimate;
      json[name]["doubt"].data = bound->doubt;
    }
  }
  json["details"] = list_by(level.details, detail_value);
  return json;
}

LevelPlan level_from(Stored json) {
  auto level = scoring_from<LevelPlan>(json);
  level.terms = items_by(json["terms"], term_from);
  level.advice = json["advice"].text();
  for (auto const& [name, member] : figures) level.*member = json[name].number();
  for (auto const& [name, member] : optional_figures) {
    if (json.has(name)) level.*member = json[name].number();
  }
  if (json.has("alarm"))
    level.alarm = {.term = term_from(json["alarm"]), .doubt = json["alarm"]["doubt"].text()};
  if (json.has("witness")) {
    level.witness = {.estimate = json["witness"]["estimate"].number(),
                     .std_error = json["witness"]["std_error"].number(),
                     .doubt = json["witness"]["doubt"].text()};
  }
  for (auto const& [name, member] : bounds) {
    if (json.has(name))
      level.*member = {.estimate = json[name]["estimate"].number(),
                       .doubt = json[name]["doubt"].text()};
  }
  level.details = items_by(json["details"], detail_from);
  return level;
}

Value sample_value(LevelSample const& sample) {
  Value json = scoring_value(sample);
  json["tallies"] = tallies_value(sample.terms);
  return json;
}

LevelSample sample_from(Stored json) {
  auto sample = scoring_from<LevelSample>(json);
  sample.terms = tallies_from(json["tallies"]);
  return sample;
}

Value part_value(Part const& part, PartProgress const& progress) {
  Value json;
  json["work"].data = part.work;
  json["chunk"].data = part.chunk;
  json["least"].data = part.least;
  json["experiment"].data = Index{part.experiment};
  json["done"].data = progress.done;
  json["target"].data = progress.target;
  json["seconds"].data = progress.seconds;
  json["tallies"] = tallies_value(progress.outputs);
  return json;
}

Part part_from(Stored json) {
  return {.work = json["work"].number(),
          .chunk = json["chunk"].whole(1),
          .least = json["least"].whole(),
          .experiment = static_cast<std::uint16_t>(json["experiment"].whole(0, UINT16_MAX))};
}

}  // namespace

PartProgress progress_from(Stored part) {
  return {.done = part["done"].whole(),
          .target = part["target"].whole(),
          .seconds = part["seconds"].number(),
          .outputs = tallies_from(part["tallies"])};
}

void add_run(std::string_view method, Tuning const& tuning, Ledger const& ledger, Value& json) {
  Plan const& plan = ledger.plan;
  json["method"].data = std::string(method);
  json["revisions"] = list_of(plan.revisions);
  json["on_cpu"].data = Index{plan.on_cpu ? 1 : 0};
  Value::Table numbers;
  for (auto const& [name, entry] : tuning.record()) {
    if (!entry.empty()) numbers.push_back({.key = name, .value = list_of(entry)});
  }
  json["tuning"].data = std::move(numbers);
  Value::List parts;
  for (Part const& part : plan.parts)
    parts.push_back(part_value(part, ledger.progress[parts.size()]));
  json["parts"].data = std::move(parts);
  json["levels"] = list_by(plan.levels, level_value);
  json["details"] = list_by(plan.details, detail_value);
  json["earlier"]["used"].data = ledger.earlier.used;
  json["earlier"]["levels"] = list_by(
      ledger.earlier.levels, [](auto const& samples) { return list_by(samples, sample_value); });
}

SavedRun run_from(Stored json) {
  Tuning::Record record;
  for (auto const& [name, numbers] : json["tuning"].table())
    record[name] = Stored(numbers).numbers();
  Ledger ledger{
      .plan = {.parts = items_by(json["parts"], part_from),
               .levels = items_by(json["levels"], level_from),
               .details = items_by(json["details"], detail_from),
               .on_cpu = json["on_cpu"].whole() != 0,
               .revisions = json["revisions"].numbers()},
      .progress = items_by(json["parts"], progress_from),
      .earlier = {.levels = items_by(json["earlier"]["levels"],
                                     [](Stored samples) { return items_by(samples, sample_from); }),
                  .used = json["earlier"]["used"].whole()}};
  json.require(ledger.is_whole());
  return {.method = json["method"].text(),
          .tuning = Tuning(std::move(record)),
          .ledger = std::move(ledger)};
}

}  // namespace raretail
