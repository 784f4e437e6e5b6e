// Moments of a sample of scores, mergeable in any grouping.
#pragma once

#include <cmath>

#include "kernels/portable.hpp"

namespace raretail {

/// The mean and central sums are held in units of the largest score, so that fourth powers of
/// importance weights neither overflow nor underflow.
struct Tally {
  double count = 0;
  double hits = 0;  // scores that are not zero
  double peak = 0;  // the largest magnitude
  double mean = 0;
  double m2 = 0;
  double m3 = 0;
  double m4 = 0;

  RARETAIL_HOST_DEVICE static Tally of(double score) {
    if (score == 0) return {.count = 1};
    return {.count = 1, .hits = 1, .peak = std::fabs(score), .mean = score < 0 ? -1.0 : 1.0};
  }

  /// The same tally in units of a larger peak.
  [[nodiscard]] RARETAIL_HOST_DEVICE Tally in_units_of(double unit) const {
    double const r = unit > 0 ? peak / unit : 0;
    double const r2 = r * r;
    return {.count = count,
            .hits = hits,
            .peak = unit,
            .mean = mean * r,
            .m2 = m2 * r2,
            .m3 = m3 * r2 * r,
            .m4 = m4 * r2 * r2};
  }
};

/// Chan's update, extended to the fourth moment as by Pébay.
struct MergeTallies {
  RARETAIL_HOST_DEVICE Tally operator()(Tally const& left, Tally const& right) const {
    if (left.count == 0) return right;
    if (right.count == 0) return left;
    double const peak = greater(left.peak, right.peak);
    Tally const a = left.in_units_of(peak);
    Tally const b = right.in_units_of(peak);
    double const count = a.count + b.count;
    double const p = a.count / count;
    double const q = b.count / count;
    double const d = b.mean - a.mean;
    double const spread = d * d * a.count * q;
    return {.count = count,
            .hits = a.hits + b.hits,
            .peak = peak,
            .mean = a.mean + d * q,
            .m2 = a.m2 + b.m2 + spread,
            .m3 = a.m3 + b.m3 + spread * d * (p - q) + 3 * d * (p * b.m2 - q * a.m2),
            .m4 = a.m4 + b.m4 + spread * d * d * (p * p - p * q + q * q) +
                  6 * d * d * (p * p * b.m2 + q * q * a.m2) + 4 * d * (p * b.m3 - q * a.m3)};
  }
};

/// The tally of `count` consecutive scores, in two passes.
inline Tally tally_of(double const* scores, Index count) {
  Tally tally{.count = static_cast<double>(count)};
  double sum = 0;
  for (Index i = 0; i < count; ++i) {
    tally.hits += scores[i] != 0 ? 1 : 0;
    tally.peak = greater(tally.peak, std::fabs(scores[i]));
    sum += scores[i];
  }
  if (tally.hits == 0) return tally;
  tally.mean = sum / tally.peak / tally.count;
  for (Index i = 0; i < count; ++i) {
    double const d = scores[i] / tally.peak - tally.mean;
    tally.m2 += d * d;
    tally.m3 += d * d * d;
    tally.m4 += d * d * d * d;
  }
  return tally;
}

}  // namespace raretail
