// The error that bad input raises.
#pragma once

#include <stdexcept>
#include <string>

namespace raretail {

/// Something the caller can put right. what() reads "place: cause." and, on a second line, the
/// remedy.
class InputError : public std::invalid_argument {
 public:
  InputError(std::string const& place, std::string const& cause, std::string const& remedy)
      : std::invalid_argument(place + ": " + cause + ".\n" + remedy) {}
};

}  // namespace raretail
