// Levels that are near enough to share their paths, and the experiments that estimate them.
#pragma once

#include <vector>

#include "host/methods/copula/profile.hpp"

namespace raretail::copula {

struct Member {
  Index place;   // among the problem's levels
  double level;  // as the measure has it
  Event event;
  Profile profile;
};

/// Output i of each part is for member i, and the parts add up.
struct Design {
  std::vector<Part> parts;
  Index slots = 0;
  double log_unit = 0;
  double omitted = 0;  // the share of the answer, at most, that lies beyond the paths
  std::vector<Detail> details;
};

struct Choice {
  bool guided = false;
  /// Further mean shifts are up to this many deviations greater than the profile says.
  double boldness = 0;
  /// Multiplies the share of the answer that the paths may miss.
  double strictness = 1;
};

class Group {
 public:
  /// The members ascend by level.
  Group(Problem const& problem, Sums const& sums, std::vector<Member> members);

  [[nodiscard]] std::vector<Member> const& members() const { return members_; }
  [[nodiscard]] Member const& middle() const { return members_[members_.size() / 2]; }
  /// The part of -log P that mean shifts leave to chance. Where it is large a guide may do better.
  [[nodiscard]] double left_to_chance() const;

  /// A guided one has no parts if the process has no short memory to guide.
  [[nodiscard]] Design design(Choice choice) const;

 private:
  struct Stage;

  [[nodiscard]] Design shifted(double tolerance, double boldness) const;
  [[nodiscard]] Design guided(double tolerance) const;
  [[nodiscard]] Index slots_for(Profile const& profile, double tolerance) const;
  [[nodiscard]] Index slots_for(double tolerance) const;
  [[nodiscard]] double omitted(Index slots) const;
  [[nodiscard]] Part part_of(Stage stage) const;

  Problem const* problem_;
  Sums const* sums_;
  std::vector<Member> members_;
  double most_slots_;
  std::vector<Profile> profiles_;  // that the shifts cover
};

}  // namespace raretail::copula
