// Measured traffic. docs/traces.md lists the formats.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace raretail {

/// How to read a trace. Each member is the command line's option of that name, as it would be
/// typed. One that is left empty is worked out from the file. Those from `where` on choose a part
/// of the file, and it is an error to give one that means nothing for that file.
struct TraceOptions {
  std::string slot{};         ///< such as "10ms", which is the default for packets
  std::string column{};       ///< of the values, by name or by number from 1; "in+out" adds two
  std::string time_column{};  ///< of the times, likewise, or "none"
  std::string kind{};         ///< packets, series, counter, flows or gaps
  std::string unit{};         ///< of the values, such as bytes, bits, kB or Mbps
  std::string time_unit{};    ///< of numeric times: s, ms, us, ns, min, h or d
  std::string decimal{};      ///< point or comma
  std::string date_order{};   ///< dmy or mdy

  std::vector<std::string> where{};  ///< each KEY=VALUE, such as "IFACE=eth0"
  std::string from{};                ///< a date and time, or a time after the start, such as "2h"
  std::string to{};                  ///< likewise; what comes at this time is left out
  std::string hours{};               ///< of each day, such as "09:00-17:00"
  std::string filter{};              ///< a BPF expression, for a capture
  std::string interface{};           ///< its name, or its number in a capture
  std::string direction{};           ///< in or out

  bool operator==(TraceOptions const&) const = default;  ///< true if all are the same
};

/// The sums of a trace that lists packets.
struct PacketTotals {
  std::int64_t packets = 0;  ///< how many were read
  double bytes = 0;          ///< on the wire
  double duration = 0;       ///< seconds from the earliest packet to the latest
};

/// What the file's numbers were understood to count.
struct TraceUnit {
  std::string name{};    ///< such as "Mbit/s"
  std::string source{};  ///< such as "the heading" or "--unit"
  bool guessed = false;  ///< if nothing in the file or the options settles it
};

/// Measured traffic, cut into slots of equal length.
struct Trace {
  std::string name = "trace";            ///< for messages
  std::vector<double> values;            ///< one for each slot, in the file's unit
  std::optional<double> slot{};          ///< its length in seconds, if known
  double bytes_each = 1;                 ///< the bytes that a value of 1 stands for
  std::optional<PacketTotals> totals{};  ///< if the file lists packets
  std::string format{};                  ///< what the file was understood to be
  std::vector<std::string> warnings{};   ///< docs/warnings.md explains each
  TraceUnit unit{};                      ///< how `bytes_each` was settled
  /// When the first slot begins, in seconds from 1970 by the file's own clock. Empty unless the
  /// file has full dates and the slots follow one another without a break.
  std::optional<double> start{};
};

/// Reads a file, or standard input if the name is "-". The format is told from the content.
Trace read_trace(std::filesystem::path const& file, TraceOptions const& options = {});

/// Makes a trace from one value a slot, as if they came from a file. NaN marks a missing value.
Trace make_trace(std::span<double const> values, TraceOptions const& options = {});

/// Whether a file holds measured traffic and not a scenario. That is told by its name or, for JSON
/// and plain text, by its start.
bool is_trace_file(std::filesystem::path const& file);

/// One line with the trace's name, format, size and mean rate, and where its unit came from.
std::string describe(Trace const& trace);

/// The work of each slot, in bytes if the unit is known.
std::vector<double> work_of(Trace const& trace);

}  // namespace raretail
