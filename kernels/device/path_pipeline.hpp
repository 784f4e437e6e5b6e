// Draws a batch of Gaussian paths and leaves them on the device.
#pragma once

#include <thrust/fill.h>

#include <vector>

#include "kernels/device/batches.hpp"
#include "kernels/gaussian/generate.hpp"
#include "kernels/gaussian/predictor.hpp"

namespace raretail {

template <class System>
class PathPipeline {
 public:
  /// Working memory for one replication. A pair shares a spectrum, its transform and cuFFT's work
  /// area, each of 16 bytes a frequency.
  static Index bytes_each(PathParams const& params) {
    return 8 * (stored_points(params) + 3) + 24 * static_cast<Index>(params.amplitude.size());
  }

  PathPipeline(System const& system, PathParams const& params, Index most)
      : system_(&system),
        params_(&params),
        most_(round_up(most, warp_lanes)),
        values_(most_ * (stored_points(params) + 1)),
        spectra_(most_ * static_cast<Index>(params.amplitude.size())),
        amplitude_(uploads_(params.amplitude)),
        deviation_(uploads_(params.deviation)) {}

  PathTiles draw(Replication first, Index count, StopRule const& stop) {
    PathTiles const paths = tiles(values_.data());
    if (params_->generator != Generator::circulant) {
      draw_in_sequence(first, round_up(count, warp_lanes), stop, paths);
    } else if (params_->single_precision) {
      draw_by_embedding<float>(first, divide_up(count, 2), paths);
    } else {
      draw_by_embedding<double>(first, divide_up(count, 2), paths);
    }
    return paths;
  }

  /// Copies the first `count` paths last drawn to the host, one after another.
  void download(Index count, double* out) const {
    std::vector<double> copy(most_ * (stored_points(*params_) + 1));
    values_.download(copy.data(), static_cast<Index>(copy.size()));
    for (Index r = 0; r < count; ++r) {
      Path const path = tiles(copy.data())[r];
      for (Index k = 0; k <= params_->points; ++k) *out++ = k == 0 ? 0 : path[k];
    }
  }

 private:
  static Index stored_points(PathParams const& params) {
    return round_up(params.points, predictor_rows);
  }

  [[nodiscard]] PathTiles tiles(double* values) const {
    return {.values = values, .points = stored_points(*params_), .lanes = warp_lanes};
  }

  template <class Real>
  void draw_by_embedding(Replication first, Index pairs, PathTiles paths) {
    auto const size = static_cast<Index>(params_->amplitude.size());
    auto* const spectra = reinterpret_cast<Pair<Real>*>(spectra_.data());
    auto* const arrivals = reinterpret_cast<Pair<Real>*>(spectra_.data() + most_ / 2 * size);
    launch(*system_, pairs * size,
           SpectrumExecutor<Real>{
               .first = first, .amplitude = amplitude_, .size = size, .spectra = spectra});
    fft_.run(*system_, spectra, arrivals, size, pairs);
    system_->accumulate_pairs(arrivals, size, pairs, params_->points, paths);
  }

  void draw_in_sequence(Replication first, Index count, StopRule const& stop, PathTiles paths) {
    Buffer<System, PathProgress> const progress(count);
    Buffer<System, double> block(paths.points * predictor_rows);
    thrust::fill_n(system_->policy(), progress.data(), count, PathProgress{});
    thrust::fill_n(system_->policy(), paths.values, count * (paths.points + 1), 0.0);
    PredictorBlocks blocks(*params_);
    for (Index done = 0; done < paths.points; done += predictor_rows) {
      block.upload(blocks.next(), PredictorBlocks::size_after(done));
      launch(*system_, count * HistoryExecutor::groups,
             HistoryExecutor{
                 .paths = paths, .progress = progress.data(), .block = block.data(), .done = done});
      launch(*system_, count,
             InnovationExecutor{.first = first,
                                .paths = paths,
                                .progress = progress.data(),
                                .block = block.data(),
                                .deviation = deviation_,
                                .done = done,
                                .stop = stop});
    }
    if (params_->generator == Generator::hosking) {
      launch(*system_, count, AccumulateExecutor{paths});
    }
  }

  System const* system_;
  PathParams const* params_;
  Index most_;
  Uploads<System> uploads_;
  Buffer<System, double> values_;
  Buffer<System, Pair<double>> spectra_;
  double const* amplitude_;
  double const* deviation_;
  typename System::Fft fft_;
};

}  // namespace raretail
