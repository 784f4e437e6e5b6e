// Reads a queue off its arrivals, taken backwards in time from the slot that is observed.
#pragma once

#include "kernels/portable.hpp"

namespace raretail {

/// What is known after some slots.
struct Walk {
  double sum = 0;         // of the work less the capacity
  double low = infinity;  // the least that `sum` has been
  double value = 0;       // it only rises
};

/// With S(k) the sum after k slots, the value is the greatest min(S(k) - top, low - floor).
///
///     floor = -infinity       the queue's excess over `top`, with no limit to the buffer
///     floor = top - buffer    above 0 just when the queue of that buffer is above `top`
///     floor = 0               the work that a buffer of `top` loses in the slot
///
/// With `demand`, the capacity is left at 0, and the value is the greatest (S(k) - top) / (k +
/// delay). That is the least capacity c at which the queue is at most top + c delay.
struct Watch {
  double capacity = 0;
  double top = 0;
  double floor = -infinity;
  double delay = 0;
  bool demand = false;
  bool loss = false;  // the score is the value itself

  /// Otherwise each output asks whether the value is above a threshold. These are the least and
  /// the greatest.
  double least = 0;
  double most = 0;

  [[nodiscard]] RARETAIL_HOST_DEVICE Walk start() const { return {.value = least}; }

  RARETAIL_HOST_DEVICE void step(Walk& walk, double work, int k) const {
    walk.sum += work - capacity;
    double const excess = walk.sum - top;
    if (demand) {
      if (excess > walk.value * (k + delay)) walk.value = excess / (k + delay);
      return;
    }
    walk.low = lesser(walk.low, walk.sum);
    if (excess > walk.value) walk.value = greater(walk.value, lesser(excess, walk.low - floor));
  }

  /// Whether slots `first` to `last` could raise the value, if they add at most `high` to the sum.
  [[nodiscard]] RARETAIL_HOST_DEVICE bool may_rise(Walk const& walk, double high, int first,
                                                   int last) const {
    double const slots = demand ? (walk.value > 0 ? first : last) + delay : 1;
    return walk.sum + high - top > walk.value * slots;
  }

  /// Whether later slots can change no score.
  [[nodiscard]] RARETAIL_HOST_DEVICE bool is_settled(Walk const& walk) const {
    return walk.low - floor <= walk.value || (!loss && walk.value > most);
  }
};

}  // namespace raretail
