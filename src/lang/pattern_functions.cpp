// Patterns: plain ones, and those that a fractal pushes about.
#include "base/hash.h"
#include "lang/fractal.h"

namespace nb {
namespace {

// From 0 to 1: stripes, less its offset.
Value stripe_wave(Value x, Value frequency) {
  const Value wave = fma(sin_turns(x * frequency), 0.5, 0.5);
  return wave * wave;
}

Term marble(const Call& call) {
  const Values point = call.joined(2, 4);
  const Value push = Fractal(call, scaled(point, call.value("scale"))).turbulence();
  // Turned over, the broad troughs are the stone and the narrow crests its veins.
  return {{1.0 - stripe_wave(fma(push, call.value("distortion"), point[0]), call.value("veins"))}};
}

Term wood(const Call& call) {
  Values point = call.joined(2, 3);
  point.resize(3);
  const Value scale = call.value("scale");
  const Value push = Fractal(call, {point[0] * scale, point[1] * (scale * 0.3), point[2] * scale}).fbm();
  const Value year = fract(fma(push, call.value("distortion"), length({point[0], point[2]})) * call.value("rings"));
  const Value turn = 1.0 - call.value("softness");
  return {{cubic_fade(saturate(min(year * year / (turn * turn), (1.0 - year) / (1.0 - turn))))}};
}

Term checker(const Call& call) {
  Value total = 0.0;
  for (const Value& coordinate : call.joined(1, 4)) total = total + floor(coordinate);
  return {{mod(total, 2.0)}};
}

Term stripes(const Call& call) {
  return componentwise(call.args(), call.expr().place, [](const Values& x) { return stripe_wave(x[0], x[1]) - 0.5; });
}

// The bits of a float32. Both zeros give 0, and so does a NaN, whose bits differ from one device to another.
Value word_of(Value number) {
  const Value word = bits(number);
  return select((word << 1U) - 1U < 0xFF000000U, word, 0U);
}

// A bijection in which each bit of the word reaches every bit of the result. The constants are MurmurHash3's.
Value avalanche(Value word) {
  word = (word ^ (word >> 16U)) * 0x85EBCA6BU;
  word = (word ^ (word >> 13U)) * 0xC2B2AE35U;
  return word ^ (word >> 16U);
}

// All in integers, so the host, which has doubles, gets what the lanes get. plan/tile_hash.h makes it tile.
Term random_of(const Call& call) {
  const uint64_t key = Random(call.seed()).next();
  Value hash = static_cast<uint32_t>(key);
  for (const Value& component : call.joined(1, 4)) hash = avalanche(hash ^ word_of(component));
  return {{to_float(avalanche(hash + static_cast<uint32_t>(key >> 32U)) >> 8U) * 0x1p-24}};
}

}  // namespace

Functions pattern_functions() {
  const auto scale = [](const std::string& fallback) {
    return number_option("scale", fallback, 1e-6, 1e6, "The frequency of the distortion");
  };
  const auto distortion = [](const std::string& fallback) {
    return number_option("distortion", fallback, -100, 100, "How far the noise pushes the pattern");
  };
  return {
      {"stripes", "x, f", "(1/2 + sin(2 pi f x) / 2)^2 - 1/2, from -0.5 to 0.5", 2, 2, stripes},
      {"marble", "p", "Stripes along x, pushed about by turbulence: 0 in a vein, up to 1 between", 1, 4, marble,
       Fractal::options("7", {number_option("veins", "3", 0, 1e6, "Veins per unit"), distortion("0.45"), scale("2")})},
      {"wood", "p", "Growth rings around the y axis: from 0 in earlywood slowly to 1 in latewood, and abruptly back", 1,
       3, wood,
       Fractal::options("4",
                        {number_option("rings", "12", 0, 1e6, "Rings per unit"), distortion("0.1"), scale("3"),
                         number_option("softness", "0.1", 0.001, 0.9, "The share of a ring that the way back takes")})},
      {"checker", "p", "0 and 1 in alternate unit cells", 1, 4, checker},
      {"random",
       "v",
       "A number from 0 up to 1 that depends only on the exact value of a float or vector",
       1,
       4,
       random_of,
       {seed_option()}},
  };
}

}  // namespace nb
