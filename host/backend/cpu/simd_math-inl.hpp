// Vector types, Philox and normals, compiled once for each of Highway's targets.
#if defined(RARETAIL_SIMD_MATH_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef RARETAIL_SIMD_MATH_INL
#undef RARETAIL_SIMD_MATH_INL
#else
#define RARETAIL_SIMD_MATH_INL
#endif

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

#include <numbers>

#include "host/backend/cpu/simd.hpp"

HWY_BEFORE_NAMESPACE();
namespace raretail::simd::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using RealTag = hn::CappedTag<double, group>;
using WordTag = hn::RebindToUnsigned<RealTag>;
using IndexTag = hn::RebindToSigned<RealTag>;
using Reals = hn::Vec<RealTag>;
using Words = hn::Vec<WordTag>;
using Indices = hn::Vec<IndexTag>;

inline constexpr auto width = static_cast<Index>(hn::MaxLanes(RealTag{}));

HWY_INLINE Reals all(double value) {
  return hn::Set(RealTag{}, value);
}

HWY_INLINE Words all_words(std::uint64_t value) {
  return hn::Set(WordTag{}, value);
}

HWY_INLINE Reals load(double const* from) {
  return hn::LoadU(RealTag{}, from);
}

HWY_INLINE void store(Reals value, double* to) {
  hn::StoreU(value, RealTag{}, to);
}

/// The 64-bit product of each lane's low half and `factor`.
HWY_INLINE Words multiply_low(Words value, std::uint32_t factor) {
#if HWY_TARGET == HWY_SCALAR
  return all_words((hn::GetLane(value) & 0xFFFFFFFFU) * factor);
#else
  hn::Repartition<std::uint32_t, WordTag> const halves;
  return hn::MulEven(hn::BitCast(halves, value), hn::Set(halves, factor));
#endif
}

struct Blocks {
  Words first;
  Words second;
};

/// philox() in every lane. A 32-bit word sits in the low half of a lane, and the high half holds
/// junk until the end, since only the low half is multiplied.
HWY_INLINE Blocks philox_blocks(std::uint64_t seed, Words replication, Words stream,
                                Words position) {
  Words c0 = position;
  Words c1 = stream;
  Words c2 = replication;
  Words c3 = hn::ShiftRight<32>(replication);
  auto k0 = static_cast<std::uint32_t>(seed);
  auto k1 = static_cast<std::uint32_t>(seed >> 32U);
#pragma GCC unroll 10
  for (int round = 0; round < 10; ++round) {
    Words const p0 = multiply_low(c0, PHILOX_M4x32_0);
    Words const p1 = multiply_low(c2, PHILOX_M4x32_1);
    c0 = hn::Xor3(hn::ShiftRight<32>(p1), c1, all_words(k0));
    c2 = hn::Xor3(hn::ShiftRight<32>(p0), c3, all_words(k1));
    c1 = p1;
    c3 = p0;
    k0 += PHILOX_W32_0;
    k1 += PHILOX_W32_1;
  }
  Words const low = all_words(0xFFFFFFFFU);
  return {.first = hn::OrAnd(hn::ShiftLeft<32>(c1), c0, low),
          .second = hn::OrAnd(hn::ShiftLeft<32>(c3), c2, low)};
}

/// open_uniform() in every lane, to the bit.
HWY_INLINE Reals open_uniforms(Words word) {
  Words const one_to_two = hn::Or(hn::ShiftRight<12>(word), all_words(0x3FF0000000000000U));
  return hn::Sub(hn::BitCast(RealTag{}, one_to_two), all(1 - 0x1p-53));
}

/// The sum of (-square)^i / (2i + first)! for i from 0 to 8: Taylor's series for the cosine
/// (first = 0) and for sin(x)/x (first = 1). Up to pi/4, what it omits is below 3e-18.
template <int First>
HWY_INLINE Reals alternating_series(Reals square) {
  constexpr auto inverse_factorial = [](int n) {
    double product = 1;
    for (int i = 2; i <= n; ++i) product *= i;
    return 1 / product;
  };
  Reals sum = all(inverse_factorial(16 + First));
#pragma GCC unroll 8
  for (int i = 7; i >= 0; --i) {
    sum = hn::NegMulAdd(sum, square, all(inverse_factorial(2 * i + First)));
  }
  return sum;
}

struct Normals {
  Reals first;
  Reals second;
};

/// normal_pair() in every lane, to within 2e-14 absolute.
HWY_INLINE Normals normal_pairs(Blocks blocks) {
  RealTag const d;
  Reals const radius = hn::Sqrt(hn::Mul(all(-2), hn::Log(d, open_uniforms(blocks.first))));
  // Adding 2^52 rounds to the nearest quarter turn and leaves its number in the lowest bits.
  Reals const quarters = hn::Mul(open_uniforms(blocks.second), all(4));
  Reals const rounded = hn::Add(quarters, all(0x1p52));
  Words const turn = hn::BitCast(WordTag{}, rounded);
  Reals const angle =
      hn::Mul(hn::Sub(quarters, hn::Sub(rounded, all(0x1p52))), all(std::numbers::pi / 2));
  Reals const square = hn::Mul(angle, angle);
  Reals const cosine = hn::Mul(radius, alternating_series<0>(square));
  Reals const sine = hn::Mul(hn::Mul(radius, angle), alternating_series<1>(square));
  auto const odd = hn::RebindMask(d, hn::TestBit(turn, all_words(1)));
  Reals const flip = hn::BitCast(d, hn::ShiftLeft<63>(hn::ShiftRight<1>(turn)));
  return {.first = hn::Xor(hn::IfThenElse(odd, hn::Neg(sine), cosine), flip),
          .second = hn::Xor(hn::IfThenElse(odd, cosine, sine), flip)};
}

/// exp(min(x, 690)), as the scorers use it. Highway's exponential is good to 1 ulp.
HWY_INLINE Reals capped_exp(Reals x) {
  return hn::Exp(RealTag{}, hn::Max(hn::Min(x, all(690)), all(-700)));
}

}  // namespace raretail::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
