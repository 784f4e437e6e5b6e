// A trace's periodogram, gathered in bands.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "kernels/portable.hpp"

namespace raretail {

/// Ordinate j is the frequency j / size(), from 0 to a half. Bands are a third of an octave wide,
/// and narrower around the line of a cycle. Each is a triangle that peaks at its knot and
/// ends at its neighbours', so a spectrum that is linear between the knots keeps their power.
class Power {
 public:
  explicit Power(std::span<double const> work);

  /// The trace's length, padded for the transform.
  [[nodiscard]] Index size() const { return 2 * knots_.back(); }
  [[nodiscard]] std::vector<double> const& ordinates() const { return ordinates_; }
  [[nodiscard]] std::vector<Index> const& knots() const { return knots_; }
  /// The ordinates that each band stands for.
  [[nodiscard]] std::vector<double> const& widths() const { return widths_; }
  /// Of the strongest cycle, in slots.
  [[nodiscard]] std::optional<double> period() const { return period_; }

  /// The mean in each band of a spectrum that is given at every ordinate. They are scaled to a
  /// mean of 1 over all the frequencies.
  [[nodiscard]] std::vector<double> in_bands(std::vector<double> const& spectrum) const;
  /// The reverse: linear between the knots, and flat below the first.
  [[nodiscard]] std::vector<double> at_ordinates(std::vector<double> const& bands) const;

 private:
  std::vector<double> ordinates_;
  std::vector<Index> knots_;
  std::vector<double> widths_;
  std::optional<double> period_;
};

}  // namespace raretail
