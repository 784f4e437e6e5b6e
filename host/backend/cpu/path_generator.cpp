#include "host/backend/cpu/path_generator.hpp"

#include <algorithm>
#include <new>
#include <vector>

#include "host/backend/cpu/parallel.hpp"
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

/// Calls `take` with the arrivals of an even replication and the next. `room` holds two embeddings.
template <class Take>
void embed(PathParams const& params, Replication even, Pair<double>* room, Take take) {
  auto const size = static_cast<Index>(params.amplitude.size());
  Pair<double>* const arrivals = room + size;
  simd::spectrum(even, params.amplitude.data(), size, room);
  if (!params.single_precision) {
    forward_fft(room, arrivals, size);
    take(arrivals);
    return;
  }
  auto* const narrow = reinterpret_cast<Pair<float>*>(arrivals);
  for (Index k = 0; k < size; ++k)
    narrow[k] = {.first = static_cast<float>(room[k].first),
                 .second = static_cast<float>(room[k].second)};
  forward_fft(narrow, narrow + size, size);
  take(narrow + size);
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
  for (Index r = 0; r < count; r += 2) {
    embed(*params_, first + r, spectra_.get(),
          [&](auto const* arrivals) { copy_pair(arrivals, params_->points, tiles_[r]); });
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

void draw_arrivals(PathParams const& params, Replication first, double mean, Index slots,
                   std::span<double> rows, int threads) {
  Index const count = std::ssize(rows) / slots;
  parallel_tasks(divide_up(count, 2), threads, [&] {
    return [&, room = allocate<Pair<double>>(2 * std::ssize(params.amplitude))](Index pair) {
      embed(params, first + 2 * pair, room.get(), [&](auto const* arrivals) {
        double* const even = &rows[2 * pair * slots];
        for (Index k = 0; k < slots; ++k) even[k] = mean + arrivals[k].first;
        for (Index k = 0; 2 * pair + 1 < count && k < slots; ++k)
          even[slots + k] = mean + arrivals[k].second;
      });
    };
  });
}

}  // namespace raretail
