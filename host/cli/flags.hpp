// The flags that several commands share. Each function adds some to a command.
#pragma once

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <charconv>
#include <cmath>

#include "host/cli/arguments.hpp"

namespace raretail::cli {

/// Reads 1e6 as a whole number too, and refuses a negative one that would wrap round.
template <class T>
T number_from(std::string const& flag, std::string const& text) {
  long double value = 0;
  auto const [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  bool const whole = std::is_integral_v<T>;
  if (error == std::errc() && end == text.data() + text.size() && value >= 0 &&
      value <= std::numeric_limits<T>::max() && (!whole || value == std::floor(value))) {
    return static_cast<T>(value);
  }
  throw InputError(
      flag, '"' + text + "\" is not understood",
      whole ? "Give a whole number, from 0 up." : "Give a positive number, such as 0.01.");
}

template <class T, class Target>
void add_number(CLI::App& command, char const* flag, Target& target, std::string const& help) {
  command
      .add_option_function<std::string>(
          flag, [&target, flag](std::string const& text) { target = number_from<T>(flag, text); },
          help)
      ->type_name(std::is_integral_v<T> ? "N" : "X");
}

void add_settings(CLI::App& command, std::string const& flag, std::vector<Setting>& settings,
                  std::string const& help);
void add_shorthand(CLI::App& command, Arguments& arguments, std::string const& flag,
                   std::string const& key, std::string const& help);
void add_scale(CLI::App& command, Arguments& arguments);
void add_measure(CLI::App& command, Arguments& arguments);
void add_question(CLI::App& command, Arguments& arguments);
void add_hardware(CLI::App& command, Options& options, std::string const& backends);
void add_engine(CLI::App& command, Options& options);
void add_stopping(CLI::App& command, Options& options);
void add_reading(CLI::App& command, TraceOptions& reading);
CLI::App& add_command(CLI::App& app, Arguments& arguments, std::string const& name,
                      std::string const& help, std::string const& examples);
CLI::App& add_estimator(CLI::App& command, Arguments& arguments);
void add_plot(CLI::App& command, Arguments& arguments, std::string const& what);
void add_reports(CLI::App& command, Arguments& arguments);
void add_model(CLI::App& command, Arguments& arguments);
void add_method_and_trace(CLI::App& command, Arguments& arguments);
CLI::App& add_trace_input(CLI::App& command, Arguments& arguments);
void add_traffic_output(CLI::App& command, Arguments& arguments);

}  // namespace raretail::cli
