#include "host/backend/cpu/path_generator.hpp"

#include <algorithm>
#include <new>
#include <vector>

#include "host/backend/cpu/simd.hpp"
#include "kernels/fft.hpp"
#include "kernels/gaussian/predictor.hpp"

namespace raretail {
namespace {

template <class T>
hwy::AlignedFreeUniquePtr<T[]> allocate(Index count) {
  auto memory = hwy::AllocateAligned<T>(greater<Index>(count, 1));
  if (!memory) throw std::bad_alloc();
  return memory;
}

Index suitable_capacity(PathParams const& params, Index wanted) {
  if (params.generator == Generator::circulant) return simd::group;
  if (!params.blocks.empty()) return 2 * simd::product_lanes;
  // Rebuilt coefficients are shared by as many paths as fit in 32 MB.
  Index const fitting = (Index{4} << 20) / params.points;
  return round_up(std::clamp<Index>(lesser(fitting, wanted), 1, 256), simd::product_lanes);
}

template <class Real>
void copy_pair(Pair<Real> const* arrivals, Index points, Path even) {
  for (Index k = 0; k < points; ++k) {
    double* const both = &even[k + 1];
    both[0] = arrivals[k].first;
    both[1] = arrivals[k].second;
  }
}

}  // namespace

PathGenerator::PathGenerator(PathParams const& params, Index wanted)
    : params_(&params), capacity_(suitable_capacity(params, wanted)) {
  Index const points = round_up(params.points, predictor_rows);
  Index const size = capacity_ * (points + 1);
  values_ = allocate<double>(size);
  std::fill_n(values_.get(), size, 0.0);
  spectra_ = allocate<Pair<double>>(2 * static_cast<Index>(params.amplitude.size()));
  tiles_ = {.values = values_.get(),
            .points = points,
            .lanes = params.generator == Generator::circulant ? simd::group : simd::product_lanes};
}

PathTiles PathGenerator::draw(Replication first, Index count, StopRule const& stop) {
  if (params_->generator == Generator::circulant) {
    draw_by_embedding(first, count);
  } else {
    draw_in_sequence(first, count, stop);
  }
  for (Index r = 0; params_->generator != Generator::grid && r < count; r += simd::group) {
    simd::accumulate(tiles_[r], params_->points);
  }
  return tiles_;
}

void PathGenerator::draw_by_embedding(Replication first, Index count) {
  auto const size = static_cast<Index>(params_->amplitude.size());
  Pair<double>* const spectrum = spectra_.get();
  Pair<double>* const arrivals = spectrum + size;
  for (Index r = 0; r < count; r += 2) {
    simd::spectrum(first + r, params_->amplitude.data(), size, spectrum);
    if (params_->single_precision) {
      auto* const narrow = reinterpret_cast<Pair<float>*>(arrivals);
      for (Index k = 0; k < size; ++k) {
        narrow[k] = {.first = static_cast<float>(spectrum[k].first),
                     .second = static_cast<float>(spectrum[k].second)};
      }
      forward_fft(narrow, narrow + size, size);
      copy_pair(narrow + size, params_->points, tiles_[r]);
    } else {
      forward_fft(spectrum, arrivals, size);
      copy_pair(arrivals, params_->points, tiles_[r]);
    }
  }
}

void PathGenerator::draw_in_sequence(Replication first, Index count, StopRule const& stop) {
  std::vector<PathProgress> progress(round_up(count, simd::product_lanes));
  std::vector<double*> active;
  PredictorBlocks blocks(*params_);
  for (Index done = 0; done < tiles_.points; done += predictor_rows) {
    active.clear();
    for (Index r = 0; r < count; r += simd::product_lanes) {
      auto const tile = progress.begin() + r;
      if (std::none_of(tile, tile + simd::product_lanes,
                       [&](PathProgress const& path) { return path.needed > done; })) {
        continue;
      }
      simd::innovations(first + r, params_->deviation.data(), done, tiles_[r]);
      active.push_back(tiles_[r].values);
    }
    if (active.empty()) break;
    simd::predict(blocks.next(), done, active.data(), std::ssize(active));
    for (Index r = 0; stop.level < infinity && r < std::ssize(progress); ++r) {
      progress[r].advance(tiles_[r], done, stop);
    }
  }
  for (Index r = 0; r < count; ++r) tiles_[r][0] = 0;
}

}  // namespace raretail
