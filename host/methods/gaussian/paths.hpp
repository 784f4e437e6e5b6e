// Builds the tables from which a backend draws exact Gaussian paths.
#pragma once

#include <map>
#include <memory>
#include <optional>
#include <vector>

#include "host/engine/plan.hpp"
#include "host/model/covariance.hpp"
#include "kernels/scores/gaussian_job.hpp"

namespace raretail::gaussian {

/// Empty if the embedding has a negative eigenvalue, even when enlarged.
std::optional<PathParams> circulant_paths(Covariance const& covariance, Index slots);
PathParams hosking_paths(Covariance const& covariance, Index slots);
/// W at `n` chosen times only, from Covariance::matrix() of them.
PathParams grid_paths(std::vector<double> const& matrix, Index n);

/// The counted work of drawing one path.
double path_work(Generator generator, double points);
/// The same for whichever generator is the cheaper.
double path_work(double slots);
/// The same for given tables.
double path_work(PathParams const& paths);
/// A chunk should be a multiple of this.
Index paths_at_once(PathParams const& paths);

/// Applies `paths` under [method] and `--precision`, and shares tables between levels.
class PathMaker {
 public:
  /// Memory limits the one generator, and time the other.
  static constexpr Index most_circulant_slots = Index{1} << 21;
  static constexpr Index most_hosking_slots = Index{1} << 16;

  PathMaker(Model const& model, bool single_precision, Tuning tuning = {});

  [[nodiscard]] Index most_slots() const;
  /// Paths of at least `slots` slots.
  std::shared_ptr<PathParams const> paths(Index slots);

 private:
  [[nodiscard]] PathParams make(Index slots) const;
  [[nodiscard]] PathParams make_gaussian(Covariance const& covariance, Index slots) const;

  Model const* model_;
  std::string choice_;
  bool single_precision_;
  Tuning tuning_;
  std::map<Index, std::shared_ptr<PathParams const>> made_;
};

/// `scoring` is the counted work of scoring one path.
Part part_of(Problem const& problem, GaussianJob job, double scoring);

Detail detail_of(PathParams const& paths);

}  // namespace raretail::gaussian
