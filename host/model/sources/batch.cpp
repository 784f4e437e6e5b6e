// The source batch.
#include "host/model/sources/batch.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/model/laws.hpp"
#include "host/model/sources/readers.hpp"

namespace raretail {

double batch_tail(Law const& size, double k) {
  // A constant size can fall on a half, which rounds up.
  return k < 1 ? 1 : size.tail(std::nextafter(k + 0.5, 0));
}

double batch_excess(Law const& size, double k) {
  // The sum of the tails from k on. Far enough out, the midpoint rule is the integral.
  double const far = k + 4096;
  double sum = size.kind == Law::Kind::constant ? std::max(std::floor(size.mean + 0.5) - far, 0.0)
                                                : size.mean * residual_tail(size, far);
  for (double j = far - 1; j >= k; --j) sum += batch_tail(size, j);
  return sum;
}

std::string add_batch(SourceInput const& input, Traffic& traffic) {
  double const probability =
      input.fields.number("probability", {.low = least_batch_chance, .high = 1});
  Batches const source{.count = input.count,
                       .arrivals = probability * input.copies(),
                       .size = read_law(input.fields.table("size")),
                       .gap = geometric_law(1 / probability)};
  double const mean = batch_excess(source.size, 0);
  add_class(input, source,
            {.mean = source.arrivals * mean,
             .peak = Batches::rounded(largest_of(source.size)) * input.copies(),
             .whole = true,
             .laws = {{"Size", source.size}},
             .batches = source},
            traffic);
  return fmt::format("a batch with probability {:.5g}, size {} ({:.5g} once rounded)", probability,
                     describe(source.size), mean);
}

}  // namespace raretail
