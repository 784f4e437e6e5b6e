#include "kernels/fft/even.hpp"

#include <algorithm>
#include <utility>

#include "kernels/fft/fft.hpp"

namespace raretail {

std::vector<double> even_transform(std::vector<double> half) {
  std::size_t const count = half.size();
  half.resize(2 * (count - 1));
  for (std::size_t k = count; k < half.size(); ++k) half[k] = half[half.size() - k];
  std::vector<double> parts(count);
  std::ranges::transform(real_fft(std::move(half)), parts.begin(), &Complex<double>::real);
  return parts;
}

}  // namespace raretail
