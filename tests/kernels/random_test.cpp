#include <hwy/targets.h>

#include <cmath>
#include <vector>

#include "host/backend/cpu/simd.hpp"
#include "host/model/laws.hpp"
#include "tests/support.hpp"

namespace raretail::test {
namespace {

// The known answers published with Salmon et al., "Parallel random numbers: as easy as 1, 2, 3".
TEST(Philox, GivesTheKnownAnswers) {
  RandomBlock const zero = philox({}, 0, 0);
  EXPECT_EQ(zero.first, 0xe169c58d6627e8d5U);
  EXPECT_EQ(zero.second, 0x9b00dbd8bc57ac4cU);
  RandomBlock const pi = philox({.seed = 0x299f31d0a4093822U, .number = 0x0370734413198a2eU},
                                0x85a308d3U, 0x243f6a88U);
  EXPECT_EQ(pi.first, 0x94fdccebd16cfe09U);
  EXPECT_EQ(pi.second, 0x24126ea15001e420U);
}

TEST(Uniform, IsOpenAtBothEnds) {
  EXPECT_EQ(open_uniform(0), 0x1p-53);
  EXPECT_EQ(open_uniform(UINT64_MAX), 1 - 0x1p-53);
}

TEST(NormalTail, MatchesExtendedPrecisionAndInverts) {
  for (int step = -24; step <= 400; ++step) {
    double const x = step / 4.0;
    auto const exact =
        static_cast<double>(std::log(std::erfc(x / std::numbers::sqrt2_v<long double>) / 2));
    EXPECT_NEAR(log_normal_tail(x), exact, 1e-13 * std::max(std::fabs(exact), 1.0)) << x;
    EXPECT_NEAR(inverse_log_normal_tail(log_normal_tail(x)), x, 1e-10) << x;
  }
}

/// Calls `body` once under each instruction set that this machine has.
void on_every_target(std::function<void()> const& body) {
  for (auto const target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    SCOPED_TRACE(simd::target_name());
    body();
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST(Simd, NormalsKeepTheirErrorBound) {
  constexpr Index count = 100'003;
  Replication const replication{.seed = 0x123456789abcdefU, .number = (1ULL << 48U) + 5};
  std::vector<double> const ones(count, 1.0);
  std::vector<Pair<double>> drawn(count);
  on_every_target([&] {
    simd::spectrum(replication, ones.data(), count, drawn.data());
    double worst = 0;
    for (Index i = 0; i < count; ++i) {
      auto const scalar = normal_pair(philox(replication, streams::path, i));
      worst = std::max({worst, std::fabs(drawn[i].first - scalar.first),
                        std::fabs(drawn[i].second - scalar.second)});
    }
    EXPECT_LE(worst, 2e-14);
  });
}

TEST(Simd, LengthsKeepTheirErrorBound) {
  constexpr Index count = 40'000;
  std::vector<double> drawn(count);
  on_every_target([&] {
    for (Law const& law : {pareto_law(1.1, 2), exponential_law(3), geometric_law(6),
                           weibull_law(0.2, 1), zeta_law(1.1), zeta_law(1.6, 9)}) {
      simd::uniforms({.seed = 5, .number = 7}, 20, 64, count, drawn.data());
      simd::invert(law, drawn.data(), count);
      double worst = 0;
      for (Index i = 0; i < count; ++i) {
        worst = std::max(worst, std::fabs(drawn[i] / law.inverse_tail(uniform_at(
                                                         {.seed = 5, .number = 7}, 20, 64 + i)) -
                                          1));
      }
      EXPECT_LE(worst, 1e-13) << describe(law);
    }
  });
}

TEST(Simd, EveryTargetGivesTheSameEstimates) {
  for (char const* const measure :
       {"levels = 8", "levels = 8, horizon = 70", "quantity = 'loss', levels = 8"}) {
    Scenario const asked =
        scenario("capacity = 2", "model = 'fgn', hurst = 0.7, mean = 1.5, variance = 1", measure);
    for (char const* const method : {"plain", "twist", "mixture"}) {
      Options const options{.method = method, .backend = "cpu", .replications = 500};
      double const usual = run(asked, options).results[0].estimate;
      on_every_target([&] {
        EXPECT_NEAR(run(asked, options).results[0].estimate, usual, 1e-10 * usual) << method;
      });
    }
  }
}

}  // namespace
}  // namespace raretail::test
