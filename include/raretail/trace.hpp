// Measured traffic. docs/traces.md lists the formats.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace raretail {

/// Each is as it would be typed. Left empty, it is worked out from the file.
struct TraceOptions {
  std::string slot{};         ///< such as "10ms", which is the default for packets
  std::string column{};       ///< of the values, by name or by number from 1
  std::string time_column{};  ///< likewise, or "none"
  std::string kind{};         ///< packets, series or counter
  std::string unit{};         ///< of the values, such as bytes, bits, kB or Mbps
  std::string time_unit{};    ///< of numeric times: s, ms, us, ns, min, h or d
  std::string decimal{};      ///< point or comma
  std::string date_order{};   ///< dmy or mdy
};

struct PacketTotals {
  std::int64_t packets = 0;
  double bytes = 0;     ///< on the wire
  double duration = 0;  ///< seconds from the earliest packet to the latest
};

struct Trace {
  std::string name = "trace";
  std::vector<double> values;    ///< the work of each slot
  std::optional<double> slot{};  ///< seconds
  double bytes_each = 1;         ///< in one unit of `values`
  std::optional<PacketTotals> totals{};
  std::string format{};  ///< what the file was understood to be
  std::vector<std::string> warnings{};
};

/// Streams the file, or standard input if it is "-". The format is told from the content.
Trace read_trace(std::filesystem::path const& file, TraceOptions const& options = {});

/// From one value a slot, treated as a file of them would be. NaN stands for a missing value.
Trace make_trace(std::span<double const> values, TraceOptions const& options = {});

/// One line: its name, format and size.
std::string describe(Trace const& trace);

/// The values in bytes, where their unit is known.
std::vector<double> work_of(Trace const& trace);

}  // namespace raretail
