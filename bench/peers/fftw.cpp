// Nanoseconds a sample that the transforms of circulant embedding take alone, with the best plan.
#include <fftw3.h>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <string>

int main(int count, char** words) {
  int const size = 2 * (count > 1 ? std::stoi(words[1]) : 16384);
  fftw_complex* const in = fftw_alloc_complex(size);
  fftw_complex* const out = fftw_alloc_complex(size);
  fftw_plan plan = fftw_plan_dft_1d(size, in, out, FFTW_FORWARD, FFTW_MEASURE);
  for (int i = 0; i < size; ++i) in[i][0] = in[i][1] = i % 7;
  double best = 1e9;
  for (int trial = 0; trial < 7; ++trial) {
    auto const start = std::chrono::steady_clock::now();
    for (int i = 0; i < 200; ++i) fftw_execute(plan);
    best = std::min(
        best, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }
  std::printf("%g\n", best / 200 / size * 1e9);  // one transform gives two paths of half its size
}
