// CopulaJobs on the CPU. SIMD draws the paths and the normals, and each move is followed alone.
#include <array>
#include <utility>

#include "host/backend/cpu/backend.hpp"
#include "host/backend/cpu/chunks.hpp"
#include "host/backend/cpu/path_generator.hpp"
#include "kernels/scores/copula/job.hpp"

namespace raretail {
namespace {

/// Scores the replications of one thread.
class Scorer {
 public:
  explicit Scorer(CopulaParams const& params)
      : view_(borrowed(params)), path_(params.points + 1), amounts_(params.outputs()) {
    ones_.fill(1);
  }

  void score(Replication replication, Path drawn, Scores scores) {
    // In its tile a path has one point to a cache line, and it is read many times.
    for (int k = 1; k <= view_.points; ++k) path_[k] = drawn[k];
    for (int i = 0; i < view_.outputs; ++i) scores[i] = 0;
    for (int number = 0; number < moves_a_path; ++number) {
      Move const move = view_.shifts.pick(replication, number, path_.data());
      if (view_.is_guided()) {
        follow_guide(CopulaView::noise_of(replication, number), move);
      } else {
        follow(move);
      }
      if (std::ranges::count(amounts_, 0.0) == view_.outputs) continue;
      double const density =
          view_.shifts.count > 0 ? view_.shifts.density(move, path_.data(), 0, 1) : 1;
      for (int i = 0; i < view_.outputs; ++i) scores[i] += amounts_[i] / (density * moves_a_path);
    }
  }

 private:
  static constexpr int block = 32;

  void follow_guide(Replication own, Move const& move) {
    auto const normals = [&](int i) {
      if (i % block == 0) simd::spectrum(own, i, 1, ones_.data(), block, normals_.data());
      return Pair<double>{.first = normals_[i % block].real, .second = normals_[i % block].imag};
    };
    view_.follow(path_.data(), move, normals, amounts_.data());
  }

  void follow(Move const& move) {
    Walk const early = walk_on(view_.watch.start(), move, 0, view_.from);
    Walk const late = walk_on(early, move, view_.from, view_.points);
    for (int i = 0; i < view_.outputs; ++i) amounts_[i] = view_.amount(i, early.value, late.value);
  }

  [[nodiscard]] Walk walk_on(Walk walk, Move const move, int begin, int end) const {
    CopulaView const view = view_;
    double const* const path = path_.data();
    for (int base = begin; base < end && !view.watch.is_settled(walk); base += block) {
      for (int k = base + 1; k <= lesser(base + block, end); ++k)
        view.watch.step(walk, view.marginal(path[k] - path[k - 1] + view.shifts.lift(move, k)), k);
    }
    return walk;
  }

  CopulaView view_;
  std::vector<double> path_;
  std::vector<double> amounts_;
  std::array<double, block> ones_{};
  alignas(64) std::array<Complex<double>, block> normals_{};
};

class CopulaSampler final : public Sampler {
 public:
  CopulaSampler(CopulaJob job, int threads) : job_(std::move(job)), threads_(threads) {}

  std::vector<Tally> run(Batch const& batch) override {
    return tally_chunks(batch, job_.params.outputs(), threads_, [&] {
      return [generator = PathGenerator(*job_.paths, batch.chunk), scorer = Scorer(job_.params)](
                 Batch const& chunk, Scores scores) mutable {
        generator.for_each(chunk.first, chunk.count, [&](Index r, Path path) {
          scorer.score(chunk.first + r, path,
                       {.values = scores.values + r, .stride = scores.stride});
        });
      };
    });
  }

 private:
  CopulaJob job_;
  int threads_;
};

}  // namespace

std::unique_ptr<Sampler> make_copula_sampler(CopulaJob job, int threads) {
  return std::make_unique<CopulaSampler>(std::move(job), threads);
}

}  // namespace raretail
