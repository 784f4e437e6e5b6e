// Runs a TrafficJob with one replication in each thread.
#pragma once

#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "kernels/device/batches.hpp"
#include "kernels/device/path_pipeline.hpp"
#include "kernels/traffic/job.hpp"

namespace raretail {

template <class View>
struct TrafficExecutor {
  View view;
  Replication first;
  PathTiles paths;
  PathTiles workspaces;
  double* scores;
  Index count;

  RARETAIL_HOST_DEVICE void operator()(Index r) const {
    view.template run<ScalarEngine>(first + r, paths.values != nullptr ? paths[r] : Path{},
                                    workspaces[r], Path{.values = scores + r, .stride = count});
  }
};

template <class System, class Params>
class TrafficPipeline final : public Sampler {
 public:
  TrafficPipeline(System system, std::shared_ptr<PathParams const> paths, Params params)
      : system_(system), paths_(std::move(paths)), params_(std::move(params)) {}

  std::vector<Tally> run(Batch const& batch) override {
    Uploads<System> uploads;
    auto const view = params_.view(uploads);
    Index const size = params_.workspace();
    Index const bytes = 8 * (size + 2 * params_.outputs()) +
                        (paths_ ? PathPipeline<System>::bytes_each(*paths_) : 0);
    Index const most = lesser(replications_that_fit(system_, bytes, batch.chunk), batch.count);
    Buffer<System, double> const numbers(round_up(most, warp_lanes) * (size + 1));
    PathTiles const workspaces{.values = numbers.data(), .points = size, .lanes = warp_lanes};
    std::optional<PathPipeline<System>> generator;
    if (paths_) generator.emplace(system_, *paths_, most);
    return tally_in_parts(
        system_, batch, params_.outputs(), most, [&](Batch const& part, auto* scores) {
          PathTiles const paths =
              generator ? generator->draw(part.first, part.count, {}) : PathTiles{};
          system_.simulate(part.count,
                           TrafficExecutor<std::remove_const_t<decltype(view)>>{
                               view, part.first, paths, workspaces, scores, part.count});
        });
  }

 private:
  System system_;
  std::shared_ptr<PathParams const> paths_;
  Params params_;
};

}  // namespace raretail
