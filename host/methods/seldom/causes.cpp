#include "host/methods/seldom/causes.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <ranges>

#include "host/methods/seldom/effect.hpp"

namespace raretail::seldom {
namespace {

template <class Figure>
Figure const* figure_in(std::vector<Detail> const& details, std::string_view name) {
  auto const found = std::ranges::find(details, name, &Detail::name);
  return found == details.end() ? nullptr : std::get_if<Figure>(&found->value);
}

/// How one replication looks at the traffic.
struct Exposure {
  double window = 1;
  double length = 1;  // with the warm-up
  bool splits = false;
  bool by_age = false;  // its subsets see how long each period has lasted
};

/// One kind of activation, at one level.
class Kind {
 public:
  Kind(Activation const& activation, Effect effect, Exposure exposure, std::size_t name)
      : effect_(effect),
        exposure_(exposure),
        name_(name),
        gradual_(activation.gain < infinity),
        joint_(activation.joint) {
    double const most = activation.presence ? activation.presence(exposure.length) : infinity;
    double frequency = 0;
    for (Activation::Size const size : std::views::reverse(activation.sizes)) {
      // A period that outlasts a replication is met by more of them, and adds no more to each.
      double const rate = size.rate * (gradual_ ? std::max(size.value / exposure.length, 1.0) : 1);
      frequency += rate * std::max(exposure.window, effect.duration(size.value));
      steps_.push_back({.size = size.value, .rate = rate, .frequency = std::min(frequency, most)});
    }
    std::ranges::reverse(steps_);
  }

  void add_causes(double estimate, std::vector<Cause>& causes) const {
    if (exposure_.splits && gradual_) {
      add_split(estimate, causes);
      return;
    }
    // Splitting spends about as long at each halving of the chance, and a jump can start from any.
    double const heights = exposure_.splits ? -std::log2(estimate) / 2 : 0;
    for (Step const& step : steps_) {
      add(step.frequency * (1 + heights * (1 - effect_.progress(step.size))),
          step.rate * effect_.added(step.size, joint_ ? 0 : estimate), causes);
    }
  }

 private:
  struct Step {
    double size;
    double rate;
    double frequency;
  };

  void add(double frequency, double amount, std::vector<Cause>& causes) const {
    if (amount > 0) causes.push_back({.frequency = frequency, .amount = amount, .name = name_});
  }

  /// Splitting must see a period begin. From then on it multiplies the period as the queue grows,
  /// so a long one is as frequent as it was at the worst point on its way.
  void add_split(double estimate, std::vector<Cause>& causes) const {
    if (joint_) return;
    double const begun = steps_.front().frequency;
    double narrowest = begun;
    for (Step const& step : steps_) {
      double const factor = std::pow(estimate, -effect_.progress(step.size));
      if (!exposure_.by_age) narrowest = std::min(narrowest, step.frequency * factor);
      double const unaided = effect_.added(step.size, 0);
      add(narrowest, step.rate * unaided, causes);
      add(begun, step.rate * (effect_.added(step.size, estimate) - unaided), causes);
    }
  }

  Effect effect_;
  Exposure exposure_;
  std::size_t name_;
  bool gradual_;
  bool joint_;
  std::vector<Step> steps_;  // by rising size
};

/// Each size of activation loses at most all of its work, in as many of its windows as `share` is.
double most_loss(Model const& model, double window, double share) {
  double lost = 0;
  for (Activation const& activation : activations_of(model)) {
    if (activation.joint || activation.flow == nullptr || !model.is_watched(*activation.flow))
      continue;
    double const each = activation.gain < infinity ? activation.gain : 1;
    for (Activation::Size const size : activation.sizes)
      lost += each * size.value * std::min(size.rate, share / window);
  }
  return lost / model.offered_work();
}

std::optional<Exposure> exposure_of(std::string_view method, Model const& model,
                                    std::vector<Detail> const& details) {
  auto const* const subsets = figure_in<std::string>(details, "subset_function");
  Exposure exposure{.splits = method == "dpr",
                    .by_age = subsets != nullptr && *subsets != "queue" && *subsets != "network"};
  if (auto const horizon = model.measure.horizon) {
    // Without splitting each score is a hit or a miss, and their interval holds whatever the cause.
    if (!exposure.splits) return {};
    exposure.length = static_cast<double>(*horizon);
    return exposure;
  }
  auto const* const warm_up = figure_in<double>(details, "warm_up");
  auto const* const window = figure_in<double>(details, "window");
  if (warm_up == nullptr || window == nullptr) return {};
  exposure.window = *window;
  exposure.length = *warm_up + *window;
  return exposure;
}

}  // namespace

bool waits_for_causes(std::string_view method) {
  return method == "plain" || method == "dpr";
}

Unseen unseen_by(std::string_view method, Model const& model, double level,
                 std::vector<Detail> const& details, double precision) {
  // The levels of a demand are capacities, which no one queue has.
  if (!waits_for_causes(method) || model.measure.demand) return {};
  auto const exposure = exposure_of(method, model, details);
  if (!exposure) return {};
  Unseen unseen{.negligible = precision / 5};
  auto const kinds = std::make_shared<std::vector<Kind>>();
  for (Activation const& activation : activations_of(model)) {
    Effect const effect(model, activation, level, exposure->length);
    if (!effect.matters()) continue;
    kinds->emplace_back(activation, effect, *exposure, unseen.names.size());
    unseen.names.push_back(activation.name);
  }
  if (kinds->empty()) return {};
  if (model.measure.quantity == Quantity::loss && !exposure->splits) {
    unseen.most_loss = [&model, window = exposure->window](double share) {
      return most_loss(model, window, share);
    };
  }
  unseen.causes = [kinds](double estimate) {
    std::vector<Cause> causes;
    for (Kind const& kind : *kinds) kind.add_causes(std::min(estimate, 1.0), causes);
    return causes;
  };
  return unseen;
}

}  // namespace raretail::seldom
