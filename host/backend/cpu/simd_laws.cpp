// Uniforms and period lengths, a vector at a time.
#include "host/backend/cpu/simd.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "host/backend/cpu/simd_laws.cpp"
#include <hwy/foreach_target.h>

#include "host/backend/cpu/simd_math-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace raretail::simd::HWY_NAMESPACE {
namespace {

void fill_uniforms(Replication replication, std::uint32_t stream, Index first, Index count,
                   double* out) {
  for (Index i = 0; i < count; i += 2 * width) {
    Blocks const blocks = philox_blocks(replication.seed, all_words(replication.number),
                                        all_words(stream), hn::Iota(WordTag{}, (first + i) / 2));
    hn::StoreInterleaved2(open_uniforms(blocks.first), open_uniforms(blocks.second), RealTag{},
                          out + i);
  }
}

/// Counts the tabled tails that are at least u. The few draws beyond the table are left scalar.
void invert_zipf(PowerLaw const& law, double* values) {
  Reals const u = load(values);
  Reals count = all(1);
  for (int k = 1; k <= PowerLaw::head; k += 4) {
    for (int j = k; j < k + 4; ++j)
      count = hn::Add(count, hn::IfThenElseZero(hn::Ge(all(law.head_tail[j]), u), all(1)));
    if (hn::AllTrue(RealTag{}, hn::Lt(count, all(k + 4)))) {
      store(count, values);
      return;
    }
  }
  for (Index i = 0; i < width; ++i) values[i] = law.inverse_tail(values[i]);
}

void invert_lengths(Law const& law, double* values, Index count) {
  using Kind = Law::Kind;
  RealTag const d;
  bool const power = law.kind == Kind::power;
  bool const pareto = power && !law.power.whole && law.power.area.end == infinity;
  for (double* at = values; at < values + count; at += width) {
    if (pareto || law.kind == Kind::exponential || law.kind == Kind::geometric ||
        law.kind == Kind::weibull) {
      Reals x = hn::Neg(hn::Log(d, load(at)));
      if (law.kind == Kind::weibull) x = capped_exp(hn::Mul(hn::Log(d, x), all(1 / law.shape)));
      if (pareto) x = capped_exp(hn::Mul(x, all(1 / law.power.area.shape)));
      x = hn::Mul(x, all(pareto ? law.power.start : law.scale));
      store(law.kind == Kind::geometric ? hn::Add(hn::Floor(x), all(1)) : x, at);
    } else if (power && law.power.whole) {
      invert_zipf(law.power, at);
    } else {
      for (Index i = 0; i < width; ++i) at[i] = law.inverse_tail(at[i]);
    }
  }
}

}  // namespace
}  // namespace raretail::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace raretail::simd {

HWY_EXPORT(fill_uniforms);
HWY_EXPORT(invert_lengths);

void uniforms(Replication replication, std::uint32_t stream, Index first, Index count,
              double* out) {
  HWY_DYNAMIC_DISPATCH(fill_uniforms)(replication, stream, first, count, out);
}

void invert(Law const& law, double* values, Index count) {
  HWY_DYNAMIC_DISPATCH(invert_lengths)(law, values, count);
}

}  // namespace raretail::simd
#endif
