// Results as text.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "raretail/result.hpp"

namespace raretail {

std::string version();

std::string to_table(Result const& result);
std::string to_json(Result const& result);

/// The runs of a sweep or a comparison.
std::string to_table(std::vector<Result> const& runs);
std::string to_json(std::vector<Result> const& runs);
std::string to_csv(std::vector<Result> const& runs);

/// Throws InputError now if write_file() would later, so that a long run is not wasted.
void require_writable(std::filesystem::path const& file);

/// Replaces the file whole, or leaves it as it was.
void write_file(std::filesystem::path const& file, std::string const& content);

}  // namespace raretail
