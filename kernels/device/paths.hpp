// Draws Gaussian paths, and leaves them on the device.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "kernels/device/launch.hpp"
#include "kernels/paths/marginal.hpp"
#include "kernels/paths/path.hpp"
#include "kernels/random/philox.hpp"

namespace raretail {

struct PathOrder {
  std::shared_ptr<PathParams const> params;
  Replication first;
  Index count = 0;
  /// Of the tiles: 1 where a team reads each path, and warp_lanes where a thread does.
  Index lanes = 1;
  StopRule stop{};
};

/// The paths of each order, in scratch. The orders share launches.
template <class System>
std::vector<PathTiles> draw_paths(Device& device, std::span<PathOrder const> orders);

/// The scratch that draw_paths() takes for one order.
Index path_bytes(PathParams const& params, Index count, Index lanes = 1);

/// As Backend::paths().
template <class System>
std::vector<double> download_paths(Device& device, PathParams const& params, Replication first,
                                   Index count);

/// cuFFT promises the same bits only from the same plan, so this depends on the job alone. It is
/// small, since the last call of a batch may be partly idle.
FftShape fft_shape(PathParams const& params);

/// Paths are drawn in multiples of this.
Index paths_together(PathParams const& params);

/// The tables of a PathParams, on a device.
struct PathView {
  double const* amplitude;
  double const* deviation;
  double const* reflection;
  double const* blocks;
};

inline PathView load_paths(Device& device, std::shared_ptr<PathParams const> const& params) {
  for (PathTerm const& term : params->terms) {
    load_paths(device, term.paths);
    if (term.marginal) static_cast<void>(device.view_of(term.marginal));
  }
  return device.tables(params, [&](Device::Lend& lend) {
    return PathView{.amplitude = lend(params->amplitude),
                    .deviation = lend(params->deviation),
                    .reflection = lend(params->reflection),
                    .blocks = lend(params->blocks)};
  });
}

}  // namespace raretail
