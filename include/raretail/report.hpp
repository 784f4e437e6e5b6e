// Results as text.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "raretail/generate.hpp"
#include "raretail/planning.hpp"
#include "raretail/result.hpp"
#include "raretail/size.hpp"

namespace raretail {

std::string version();

std::string to_table(Result const& result);
std::string to_json(Result const& result);

/// The runs of a sweep or a comparison.
std::string to_table(std::vector<Result> const& runs);
std::string to_json(std::vector<Result> const& runs);
std::string to_csv(std::vector<Result> const& runs);

std::string to_table(Analysis const& analysis);
std::string to_json(Analysis const& analysis);
std::string to_table(Fit const& fit);
std::string to_json(Fit const& fit);
std::string to_table(Sizing const& sizing);
std::string to_json(Sizing const& sizing);
std::string to_csv(Sizing const& sizing);
std::string to_table(CapacityCurve const& curve);
std::string to_json(CapacityCurve const& curve);
std::string to_csv(CapacityCurve const& curve);
std::string to_table(Backtest const& backtest);
std::string to_json(Backtest const& backtest);
std::string to_csv(Backtest const& backtest);
std::string to_table(Shaped const& shaped);
std::string to_json(Shaped const& shaped);
std::string to_table(Written const& written);
std::string to_json(Written const& written);

/// Reads what to_json() wrote for one run. `name` stands for the text in messages.
Result parse_result(std::string const& text, std::string const& name = "result");
Result load_result(std::filesystem::path const& file);

/// Throws InputError now if write_file() would later, so that a long run is not wasted.
void require_writable(std::filesystem::path const& file);

/// Replaces the file whole, or leaves it as it was.
void write_file(std::filesystem::path const& file, std::string const& content);

}  // namespace raretail
