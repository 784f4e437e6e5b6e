#include "host/model/covariance.hpp"

#include <cmath>

#include "tests/support.hpp"

namespace raretail::test {
namespace {

TEST(Covariance, FgnMatchesTheDefinitionAndItsLimit) {
  for (double const hurst : {0.1, 0.5, 0.7, 0.99}) {
    for (Index const lag : {1, 2, 3, 50}) {
      auto const power = [&](Index k) {
        return std::pow(static_cast<long double>(k), 2.0L * hurst);
      };
      auto const defined =
          static_cast<double>((power(lag + 1) - 2 * power(lag) + power(lag - 1)) / 2);
      EXPECT_NEAR(fgn_autocovariance(hurst, lag), defined, 1e-14);
    }
    double const limit = hurst * (2 * hurst - 1) * std::pow(1e9, 2 * hurst - 2);
    EXPECT_NEAR(fgn_autocovariance(hurst, 1'000'000'000), limit, 1e-13 * std::fabs(limit));
  }
}

TEST(Covariance, FractionalNoiseHasItsClosedFormBeyondTheTable) {
  for (double const d : {-0.3, 0.2, 0.45}) {
    Covariance const noise = farima_covariance(d, {}, {}, 2).value_or(Covariance{});
    for (Index const lag : {1, 10, 65'535, 65'536, 1'000'000}) {
      auto const k = static_cast<long double>(lag);
      auto const exact = static_cast<double>(2 * std::tgamma(1 - d) / std::tgamma(d) *
                                             std::exp(std::lgamma(k + d) - std::lgamma(k + 1 - d)));
      EXPECT_NEAR(noise.at(lag), exact, 1e-8 * std::fabs(exact)) << d << " " << lag;
    }
  }
}

TEST(Covariance, ArmaHasItsClosedForm) {
  double const phi = 0.9;
  double const theta = 0.4;
  Covariance const arma = farima_covariance(0, {phi}, {theta}, 1).value_or(Covariance{});
  double const first = (1 + phi * theta) * (phi + theta) / (1 + 2 * phi * theta + theta * theta);
  EXPECT_NEAR(arma.at(1), first, 1e-12);
  EXPECT_NEAR(arma.at(20), first * std::pow(phi, 19), 1e-12);
  EXPECT_NEAR(arma.variance(1e12) / 1e12, 1 + 2 * first / (1 - phi), 1e-8);
}

TEST(Covariance, FarimaJoinsItsPowerLawSmoothly) {
  Covariance const farima = farima_covariance(0.3, {0.5, -0.2}, {0.3}, 1).value_or(Covariance{});
  EXPECT_NEAR(farima.at(65'536) / farima.at(65'535), std::pow(65'536.0 / 65'535, -0.4), 1e-7);
}

TEST(Covariance, TellsStationaryAutoregressions) {
  EXPECT_TRUE(is_stationary({1.5, -0.7}));
  EXPECT_FALSE(is_stationary({0.6, 0.5}));
  EXPECT_FALSE(is_stationary({1}));
}

TEST(Covariance, DistantTimesDoNotCancel) {
  EXPECT_NEAR(Covariance::fgn(0.5, 1).between(3, 1e18), 3, 1e-12);
}

}  // namespace
}  // namespace raretail::test
