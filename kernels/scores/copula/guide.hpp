// The short memory of a copula's Gaussian process, drawn slot by slot under a tilt.
//
// The process is a path plus an autoregression V(k) = memory V(k - 1) + noise. Each noise is a
// rising function of a standard normal, chosen by where the slot would fall without it.
#pragma once

#include <cmath>
#include <vector>

#include "kernels/portable.hpp"

namespace raretail {

/// One straight piece of such a function.
struct alignas(32) GuidePiece {
  double base;
  double slope;
  double log_slope;
};

struct GuideScalars {
  static constexpr double lowest_normal = -4.5;
  static constexpr int pieces_a_unit = 6;
  static constexpr int pieces = 60;  // of a row; the first and the last go on for ever
  static constexpr double lowest_centre = -5;
  static constexpr int rows_a_unit = 8;

  double memory = 0;
  double deviation = 0;  // of V
  double noise = 0;      // its standard deviation
  int rows = 0;          // after them comes the one that draws V(0)
  int until = 0;         // the last slot that is tilted
};

struct GuideView : GuideScalars {
  GuidePiece const* table;

  [[nodiscard]] RARETAIL_HOST_DEVICE int row_at(double centre) const {
    return static_cast<int>(
        lesser(greater((centre - lowest_centre) * rows_a_unit + 0.5, 0.0), rows - 1.0));
  }

  /// Returns the tilted normal, and adds the log of its likelihood ratio.
  RARETAIL_HOST_DEVICE double tilted(int row, double normal, double& log_ratio) const {
    auto const i = static_cast<int>(
        lesser(greater((normal - lowest_normal) * pieces_a_unit, 0.0), pieces - 1.0));
    GuidePiece const piece = table[row * pieces + i];
    double const value = piece.base + piece.slope * normal;
    log_ratio += 0.5 * (normal - value) * (normal + value) + piece.log_slope;
    return value;
  }
};

struct GuideParams : GuideScalars {
  std::vector<GuidePiece> table;  // empty if nothing is guided

  template <class Lend>
  GuideView view(Lend& lend) const {
    return {*this, lend(table)};
  }
};

}  // namespace raretail
