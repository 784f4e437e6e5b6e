// A Gaussian experiment: how paths are drawn and how each is scored.
#pragma once

#include <memory>
#include <variant>

#include "kernels/gaussian/crossing.hpp"
#include "kernels/gaussian/mixture.hpp"
#include "kernels/gaussian/path.hpp"
#include "kernels/gaussian/twist.hpp"
#include "kernels/gaussian/window.hpp"

namespace raretail {

struct GaussianJob {
  std::shared_ptr<PathParams const> paths;
  std::variant<CrossingParams, TwistParams, MixtureParams, WindowParams> scorer;
  StopRule stop{};

  [[nodiscard]] Index outputs() const {
    return std::visit([](auto const& params) { return params.outputs(); }, scorer);
  }
};

}  // namespace raretail
