// Synthetic traffic, and shaping.
#pragma once

#include <filesystem>
#include <functional>
#include <span>

#include "raretail/options.hpp"
#include "raretail/scenario.hpp"
#include "raretail/trace.hpp"

namespace raretail {

struct Generation {
  std::int64_t slots = 0;
  bool departures = false;  ///< give what leaves the scenario's links, not what reaches them
  std::int64_t copies = 1;  ///< independent copies of all that, added up
};

/// `paths` independent series of each slot's work, one after another. Gaussian work can be
/// negative.
std::vector<double> generate(Scenario const& scenario, Generation const& generation,
                             Options const& options = {}, std::int64_t paths = 1);

/// The extension picks the format: .txt, .csv, .npy, .pcap, .ns2 or .ns3.
struct TraceFile {
  std::filesystem::path path;
  std::int64_t packet_size = 1500;  ///< the largest, in the last three formats
};

struct Written {
  std::string summary;
  std::vector<std::string> warnings;
};

/// Only Gaussian sources take memory in proportion to the slots.
Written generate(Scenario const& scenario, Generation const& generation, TraceFile const& file,
                 Options const& options = {});
Written write_trace(Trace const& trace, TraceFile const& file);

struct Shaping {
  int depth = 4;                       ///< a block has 2^depth slots
  std::string multiplier = "uniform";  ///< as a cascade source's, or "beta:2"
  std::string capacity{};              ///< of the queue to compare; by default, for a load of 0.8
  std::uint64_t seed = 1;
};

struct ShapeFigures {
  double total = 0;
  double peak = 0;
  double variance = 0;
  /// From how the differences between neighbouring sums grow with the scale.
  std::optional<double> hurst_within_blocks;
  std::optional<double> hurst_across_blocks;
  double mean_queue = 0;
  double largest_queue = 0;
};

struct Shaped {
  Trace trace;
  std::int64_t block = 0;  ///< slots, which is also the most that any work is delayed
  double capacity = 0;
  double multiplier_hurst = 0;  ///< -log2 E[r²] / 2
  ShapeFigures before;
  ShapeFigures after;
};

/// Sums each block and spreads it again by a cascade, so that no work is gained or lost.
Shaped shape(Trace const& trace, Shaping const& shaping = {});

}  // namespace raretail
