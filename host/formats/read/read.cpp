// Unpacks a trace, tells its format from its first bytes, and hands it to that reader.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "host/formats/read/readers.hpp"
#include "host/formats/read/slots/groups.hpp"
#include "host/support/archive.hpp"
#include "host/support/units.hpp"
#include "raretail/error.hpp"

namespace raretail {
namespace {

constexpr std::size_t head_size = 4096;
constexpr int most_layers = 3;

struct Format {
  std::string_view magic;
  void (*read)(ByteReader&, Reading&);
};

constexpr auto formats = std::to_array<Format>({{"\xD4\xC3\xB2\xA1", read_pcap},
                                                {"\xA1\xB2\xC3\xD4", read_pcap},
                                                {"\x4D\x3C\xB2\xA1", read_pcap},
                                                {"\xA1\xB2\x3C\x4D", read_pcap},
                                                {"\x34\xCD\xB2\xA1", read_pcap},
                                                {"\xA1\xB2\xCD\x34", read_pcap},
                                                {"\x0A\x0D\x0D\x0A", read_pcapng},
                                                {"\x93NUMPY", read_npy}});

/// The start of a text in UTF-8, whatever its encoding.
std::string text_head(ByteReader& bytes, std::size_t size) {
  ByteReader copy(bytes, bytes.name(), [head = bytes.peek(size)](char* to, auto most) mutable {
    std::size_t const copied = head.copy(to, most);
    head.remove_prefix(copied);
    return copied;
  });
  return std::string(LineReader(copy).piece());
}

/// After its comments, a scenario goes on with a table, a key or a brace.
bool starts_with_data(std::string_view text) {
  while (!text.empty()) {
    std::string_view const line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    std::string_view const own = trim(line);
    if (own.empty() || own.starts_with('#')) continue;
    return !own.starts_with('[') && !own.starts_with('{') && own.find('=') == npos;
  }
  return false;
}

void read_content(ByteReader& bytes, Reading& reading, int layers);

/// Not what an archiver adds of its own, or a note that goes with the data.
bool may_hold_traffic(std::filesystem::path const& name) {
  std::string const file = lower_case(name.filename().string());
  return !name.string().starts_with("__MACOSX") && !file.starts_with('.') &&
         !file.starts_with("readme") && !file.starts_with("licen");
}

std::string choose_entry(std::vector<std::string> names, Reading& reading) {
  if (auto const wanted = reading.take_where("file")) {
    auto const found = std::ranges::find_if(names, [&](std::filesystem::path const& name) {
      return name == *wanted ||
             (name.filename() == *wanted && std::ranges::count(names, *wanted) == 0);
    });
    if (found != names.end()) return *found;
  } else {
    std::erase_if(names, [](std::string const& name) { return !may_hold_traffic(name); });
    if (names.size() == 1) return names[0];
  }
  if (names.empty())
    throw InputError(reading.name, "the archive holds no data",
                     "Check that this is the right file.");
  throw InputError(reading.name, "the archive holds " + some_of(names),
                   fmt::format("Choose one, as in {}.", where_option("file", names[0])));
}

void read_archive(ByteReader& bytes, Reading& reading, int layers) {
  std::string const kind(archive_kind(bytes.peek(head_size)));
  auto const open = bytes.rereadable();
  std::vector<std::string> names;
  for (Archive archive(open()); auto const name = archive.next();) names.push_back(*name);
  auto const has = [&](std::string_view name) { return std::ranges::count(names, name) > 0; };
  if (has("xl/workbook.xml")) {
    read_workbook(open, reading);
    return;
  }
  if (has("[Content_Types].xml") || (has("mimetype") && has("content.xml"))) {
    throw InputError(reading.name,
                     has("mimetype") ? "this is an OpenDocument file, such as a .ods workbook"
                                     : "this is an Office document, but not a .xlsx workbook",
                     "Save the sheet as .xlsx or CSV.");
  }
  std::string const chosen = choose_entry(names, reading);
  Archive archive(open());
  while (archive.next().value_or(chosen) != chosen) {
  }
  ByteReader content = archive.content(bytes.name());
  read_content(content, reading, layers + 1);
  reading.format += fmt::format(", {} of a {} archive", excerpt(chosen), kind);
}

void read_content(ByteReader& bytes, Reading& reading, int layers) {
  std::string_view const head = bytes.peek(head_size);
  std::string_view const compression = compression_of(head);
  bool const archived = !archive_kind(head).empty();
  if (layers == most_layers && (archived || !compression.empty())) {
    throw InputError(reading.name, "it is packed more than three times over",
                     "Unpack it, and give the file inside.");
  }
  auto const* const format =
      std::ranges::find_if(formats, [&](Format const& f) { return head.starts_with(f.magic); });
  if (!compression.empty()) {
    ByteReader inner = decompressed(bytes);
    read_content(inner, reading, layers + 1);
    reading.format += fmt::format(", {}", compression);
  } else if (archived) {
    read_archive(bytes, reading, layers);
  } else if (format != formats.end()) {
    format->read(bytes, reading);
  } else {
    refuse_foreign(head, reading.name);
    std::string const text = text_head(bytes, head_size);
    if (is_json(text)) {
      read_json(bytes, reading);
    } else {
      (is_xml(text) ? read_xml : read_lines)(bytes, reading);
    }
  }
}

void check(TraceOptions const& options) {
  if (!options.kind.empty())
    require_choice("--kind", options.kind, {"packets", "series", "counter", "flows", "gaps"});
  if (!options.decimal.empty()) require_choice("--decimal", options.decimal, {"point", "comma"});
  if (!options.date_order.empty())
    require_choice("--date-order", options.date_order, {"dmy", "mdy"});
  if (!options.direction.empty()) require_choice("--direction", options.direction, {"in", "out"});
  for (std::string const& pair : options.where) {
    if (pair.find('=') != std::string::npos && !trim(pair).starts_with('=')) continue;
    throw InputError("--where", excerpt(pair) + " is not of the form KEY=VALUE",
                     "Write --where IFACE=eth0, say.");
  }
}

}  // namespace

Trace read_trace(std::filesystem::path const& file, TraceOptions const& options) {
  check(options);
  std::error_code ignored;
  int passes = file != "-" && std::filesystem::is_regular_file(file, ignored) ? 3 : 1;
  for (std::optional<Origins> origins;;) {
    ByteReader bytes(file);
    Reading reading(options, bytes.name(), origins);
    read_content(bytes, reading, 0);
    if (bytes.compressed()) reading.format += ", gzip";
    if (bytes.cut_short()) reading.warn("the compressed file is cut short; what it holds was read");
    origins = reading.missed();
    if (!origins || --passes == 0) return reading.finish();
  }
}

Trace make_trace(std::span<double const> values, TraceOptions const& options) {
  check(options);
  if (std::ranges::any_of(values, [](double value) { return std::fabs(value) > 1e100; }))
    throw InputError("array", "a value is infinite, or above 1e100", "Remove it, or make it NaN.");
  Reading reading(options, "array");
  reading.refuse_options({"--where", "--filter", "--interface", "--direction"}, "an array");
  Records& records = reading.open({.kind = RecordKind::untimed});
  for (double const value : values) records.add({.value = value});
  return reading.finish();
}

bool is_trace_file(std::filesystem::path const& file) {
  std::string ending = lower_case(file.extension().string());
  if (ending == ".gz") ending = lower_case(file.stem().extension().string());
  constexpr std::array endings{".cap",   ".csv",    ".npy", ".pcap", ".pcapng", ".tsv",
                               ".xlsx",  ".xml",    ".zip", ".zst",  ".xz",     ".bz2",
                               ".lz4",   ".tar",    ".tgz", ".rrd",  ".log",    ".tr",
                               ".jsonl", ".ndjson", ".xls", ".ods",  ".mat",    ".npz"};
  if (std::ranges::count(endings, ending) > 0) return true;
  std::error_code ignored;
  bool const may_be_text = ending == ".txt" || ending == ".dat" || ending == ".tl";
  if (!(may_be_text || ending == ".json") || !std::filesystem::is_regular_file(file, ignored))
    return false;
  ByteReader bytes(file);
  std::string const head = text_head(bytes, std::size_t{1} << 16);
  if (may_be_text) return starts_with_data(head);
  // A result starts with its format and version, and a scenario names its sources' models.
  auto const has = [&](std::string_view key) {
    return head.find(fmt::format("\"{}\"", key)) != std::string::npos;
  };
  return is_json(head) && !(has("format") && has("version")) && !has("scenario") &&
         !has("measure") && !(has("link") && has("capacity")) && !(has("source") && has("model"));
}

std::vector<double> work_of(Trace const& trace) {
  std::vector<double> work = trace.values;
  for (double& value : work) value *= trace.bytes_each;
  return work;
}

std::string describe(Trace const& trace) {
  std::string text =
      trace.format.empty() ? trace.name : fmt::format("{} ({})", trace.name, trace.format);
  text += ": ";
  if (trace.totals) {
    text += fmt::format("{}, {} in {}, ", counted(trace.totals->packets, "packet"),
                        format_bytes(trace.totals->bytes * trace.bytes_each),
                        format_seconds(trace.totals->duration));
  }
  text += counted(std::ssize(trace.values), "slot");
  if (!trace.slot || trace.values.empty()) return text;
  double const mean = std::reduce(trace.values.begin(), trace.values.end()) /
                      static_cast<double>(trace.values.size());
  text += fmt::format(" of {}, mean {}", format_seconds(*trace.slot),
                      format_rate(mean * trace.bytes_each / *trace.slot));
  TraceUnit const& unit = trace.unit;
  if (unit.name.empty()) return text;
  return fmt::format("{} (unit: {}, {}{})", text, unit.name,
                     unit.guessed ? "a guess" : "from " + unit.source,
                     unit.guessed && !unit.source.empty() ? " from " + unit.source : "");
}

}  // namespace raretail
