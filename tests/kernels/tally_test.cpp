#include "kernels/tally.hpp"

#include <rapidcheck.h>

#include <cmath>
#include <vector>

#include "tests/support.hpp"

namespace raretail::test {
namespace {

TEST(Tally, MergesInAnyGroupingAndAtAnyScale) {
  auto const property = [](std::vector<short> const& left, std::vector<short> const& right) {
    double const scale = std::pow(10.0, *rc::gen::inRange(-250, 250));
    std::vector<double> all;
    Tally parts[2];
    for (int side = 0; side < 2; ++side) {
      for (short const score : side == 0 ? left : right) {
        all.push_back(score * scale);
        parts[side] = MergeTallies{}(parts[side], Tally::of(all.back()));
      }
    }
    Tally const merged = MergeTallies{}(parts[0], parts[1]);
    Tally const direct = tally_of(all.data(), std::ssize(all));
    for (auto const moment : {&Tally::count, &Tally::hits, &Tally::peak, &Tally::mean, &Tally::m2,
                              &Tally::m3, &Tally::m4}) {
      RC_ASSERT(std::fabs(merged.*moment - direct.*moment) <= 1e-11);
    }
  };
  EXPECT_TRUE(rc::check(property));
}

TEST(Tally, KeepsATinyVarianceBesideALargeMean) {
  std::vector const scores = {1e9 + 1, 1e9 + 2, 1e9 + 3};
  Tally const tally = tally_of(scores.data(), 3);
  EXPECT_NEAR(tally.m2 * tally.peak * tally.peak, 2, 1e-5);
}

}  // namespace
}  // namespace raretail::test
