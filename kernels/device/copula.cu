// The pipeline of a CopulaJob.
#include <utility>

#include "kernels/device/paths.hpp"
#include "kernels/device/pipeline.hpp"
#include "kernels/device/system.hpp"
#include "kernels/scores/copula/team.hpp"

namespace raretail {
namespace {

class CopulaPipeline final : public Pipeline {
 public:
  explicit CopulaPipeline(CopulaJob job)
      : paths_(std::move(job.paths)),
        params_(std::make_shared<CopulaParams>(std::move(job.params))) {}

  [[nodiscard]] Index outputs() const override { return params_->outputs(); }

  [[nodiscard]] Index scratch_bytes(Index count) const override {
    Index const trials = count * moves_a_path;
    return path_bytes(*paths_, count) + bytes_of<Move>(trials) + bytes_of<GuidedWalk>(trials) +
           bytes_of<double>(trials * outputs());
  }

  void load(Device& device) const override {
    load_paths(device, paths_);
    static_cast<void>(device.view_of(params_));
  }

  void score(Device& device, std::span<Piece const> pieces) const override {
    std::vector<PathOrder> orders;
    for (Piece const& piece : pieces) {
      orders.push_back({.params = piece.job<CopulaPipeline>().paths_,
                        .first = piece.batch.first,
                        .count = piece.batch.count});
    }
    auto const paths = draw_paths<ThisSystem>(device, orders);
    Tasks<PickMoves> picks;
    Tasks<FollowGuides> guides;
    Tasks<FollowMoves> walks;
    Tasks<WeighMoves> weighings;
    for (std::size_t i = 0; i < pieces.size(); ++i) {
      CopulaTrials trials{.view = device.view_of(pieces[i].job<CopulaPipeline>().params_),
                          .rows = {.first = pieces[i].batch.first,
                                   .count = pieces[i].batch.count,
                                   .values = paths[i].values,
                                   .points = paths[i].points,
                                   .scores = pieces[i].scores}};
      trials.moves = device.scratch<Move>(trials.size());
      trials.amounts = device.scratch<double>(trials.size() * trials.view.outputs);
      picks.push_back({trials.size(), {trials}});
      if (trials.view.is_guided()) {
        guides.push_back({trials.size(), {trials, device.scratch<GuidedWalk>(trials.size()), 0}});
      } else {
        int const lanes = lanes_for_points(trials.view.points / 2);
        walks.push_back({trials.size(),
                         {trials},
                         {.lanes = lanes, .shared_bytes = FollowMoves::shared_bytes(lanes)}});
      }
      weighings.push_back(
          {trials.rows.count, {trials}, {.lanes = lanes_for_points(trials.view.shifts.count)}});
    }
    ThisSystem::threads(device, picks);
    while (!guides.empty()) {
      ThisSystem::threads(device, guides);
      for (auto& task : guides) task.functor.base += FollowGuides::turn;
      std::erase_if(guides,
                    [](auto const& task) { return task.functor.base > task.functor.view.points; });
    }
    ThisSystem::teams(device, walks);
    ThisSystem::teams(device, weighings);
  }

 private:
  std::shared_ptr<PathParams const> paths_;
  std::shared_ptr<CopulaParams const> params_;
};

}  // namespace

template <class System>
std::unique_ptr<Pipeline> make_copula_pipeline(CopulaJob job) {
  return std::make_unique<CopulaPipeline>(std::move(job));
}

template std::unique_ptr<Pipeline> make_copula_pipeline<ThisSystem>(CopulaJob);

}  // namespace raretail
