// Ten Pareto ON/OFF sources on a link of capacity 5, as a plain loop. Prints slots a second and
// P(Q > 1).
#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <random>

int main(int count, char** /*words*/) {
  constexpr int slots = 30'000'000;
  std::mt19937_64 random(count);
  auto const log_uniform = [&] {
    return std::log((static_cast<double>(random() >> 11U) + 0.5) * 0x1p-53);
  };
  std::array<double, 10> end{};
  std::array<bool, 10> on{};
  double queue = 0;
  double hits = 0;
  auto const start = std::chrono::steady_clock::now();
  for (int slot = 0; slot < slots; ++slot) {
    double work = 0;
    for (std::size_t i = 0; i < end.size(); ++i) {
      double now = slot;
      while (end[i] < slot + 1) {
        work += on[i] ? end[i] - now : 0;
        now = end[i];
        on[i] = !on[i];
        end[i] += on[i] ? std::exp(log_uniform() * (-2.1 / 3.1)) : -10 * log_uniform();
      }
      work += on[i] ? slot + 1 - now : 0;
    }
    queue = std::max(queue + work - 5, 0.0);
    hits += queue > 1 ? 1 : 0;
  }
  std::printf(
      "%g %g\n",
      slots / std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count(),
      hits / slots);
}
