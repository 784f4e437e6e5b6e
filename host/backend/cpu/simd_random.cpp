// Random numbers, a vector at a time.
#include <string_view>

#include "host/backend/cpu/simd.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "host/backend/cpu/simd_random.cpp"
#include <hwy/foreach_target.h>

#include "host/backend/cpu/simd_math-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace raretail::simd::HWY_NAMESPACE {
namespace {

char const* name_of_target() {
  return hwy::TargetName(HWY_TARGET);
}

void fill_spectrum(Replication replication, double const* amplitude, Index size,
                   Pair<double>* out) {
  Words const number = all_words(replication.number);
  Words const stream = all_words(streams::path);
  Words position = hn::Iota(WordTag{}, 0);
  // The next blocks are drawn while these are transformed, since each alone is one long chain.
  Blocks blocks = philox_blocks(replication.seed, number, stream, position);
  Index k = 0;
  for (; k + width <= size; k += width) {
    position = hn::Add(position, all_words(width));
    Blocks const next = philox_blocks(replication.seed, number, stream, position);
    Normals const z = normal_pairs(blocks);
    Reals const scale = load(amplitude + k);
    hn::StoreInterleaved2(hn::Mul(scale, z.first), hn::Mul(scale, z.second), RealTag{},
                          &out[k].first);
    blocks = next;
  }
  Normals const z = normal_pairs(blocks);
  double rest[2 * width];
  hn::StoreInterleaved2(z.first, z.second, RealTag{}, rest);
  for (Index i = 0; k + i < size; ++i) {
    out[k + i] = {.first = amplitude[k + i] * rest[2 * i],
                  .second = amplitude[k + i] * rest[2 * i + 1]};
  }
}

void fill_innovations(Replication first, double const* deviation, Index done, Path tile) {
  for (Index lane = 0; lane < product_lanes; lane += width) {
    Words const numbers = hn::Iota(WordTag{}, (first + lane).number);
    for (Index k = done; k < done + predictor_rows; k += 2) {
      Normals const z = normal_pairs(
          philox_blocks(first.seed, numbers, all_words(streams::path), all_words(k / 2)));
      store(hn::Mul(all(deviation[k]), z.first), &tile[k + 1] + lane);
      store(hn::Mul(all(deviation[k + 1]), z.second), &tile[k + 2] + lane);
    }
  }
}

}  // namespace
}  // namespace raretail::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace raretail::simd {

HWY_EXPORT(name_of_target);
HWY_EXPORT(fill_spectrum);
HWY_EXPORT(fill_innovations);

char const* target_name() {
  std::string_view const name = HWY_DYNAMIC_DISPATCH(name_of_target)();
  return name.starts_with("AVX3") ? "AVX-512" : name.data();
}

void spectrum(Replication replication, double const* amplitude, Index size, Pair<double>* out) {
  HWY_DYNAMIC_DISPATCH(fill_spectrum)(replication, amplitude, size, out);
}

void innovations(Replication first, double const* deviation, Index done, Path tile) {
  HWY_DYNAMIC_DISPATCH(fill_innovations)(first, deviation, done, tile);
}

}  // namespace raretail::simd
#endif
