// How much memory Gaussian paths take on a device.
#include <algorithm>
#include <bit>
#include <cstdint>

#include "kernels/device/paths.hpp"
#include "kernels/paths/circulant.hpp"
#include "kernels/paths/sequential.hpp"

namespace raretail {

FftShape fft_shape(PathParams const& params) {
  constexpr Index points_a_call = Index{1} << 19;
  Index const length = std::ssize(params.amplitude);
  auto const fitting =
      static_cast<std::uint64_t>(std::clamp<Index>(points_a_call / length, 1, 512));
  return {.length = length,
          .transforms = static_cast<Index>(std::bit_floor(fitting)),
          .single_precision = params.single_precision};
}

Index paths_together(PathParams const& params) {
  return params.generator == Generator::circulant ? 2 : Predict<1>::paths;
}

Index path_bytes(PathParams const& params, Index count, Index lanes) {
  Index const row = bytes_of<double>(params.points + 1);
  Index const drawn = round_up(count, paths_together(params));
  Index bytes =
      8 * Device::alignment + drawn * row + (lanes > 1 ? round_up(count, lanes) * row : 0);
  if (params.generator == Generator::sum) {
    for (PathTerm const& term : params.terms) bytes += path_bytes(*term.paths, count);
    return bytes;
  }
  if (params.generator == Generator::circulant) {
    FftShape const shape = fft_shape(params);
    // One shape more is for the work area.
    Index const values = (round_up(drawn / 2, shape.transforms) + shape.transforms) * shape.length;
    Stretches<double> const stretches{.points = static_cast<int>(params.points)};
    return bytes + bytes_of<Complex<double>>(drawn / 2 * stretches.teams_a_pair()) +
           (params.single_precision ? bytes_of<Complex<float>>(values)
                                    : bytes_of<Complex<double>>(values));
  }
  if (params.generator == Generator::hosking) bytes += drawn * row + bytes_of<int>(drawn);
  if (params.blocks.empty())
    bytes += bytes_of<double>((params.points + predictor_rows) * (predictor_rows + 2));
  return bytes;
}

}  // namespace raretail
