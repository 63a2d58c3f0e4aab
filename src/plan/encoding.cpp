#include "plan/encoding.h"

#include <limits>

#include "graph/elementary.h"

namespace nb {
namespace {

// Slots: the value, what is added before rounding down; then the scale, the offset and the largest word.
RoutinePtr quantise_routine(bool srgb) {
  return shared_routine(srgb ? "quantise_srgb" : "quantise", [srgb](Graph& graph) -> Values {
    const Value value = make_input(graph, 0);
    const Value largest = make_input(graph, 4);
    const Value level = srgb ? srgb_from_linear(confine(value, 0.0, 1.0)) : value - make_input(graph, 3);
    const Value scale = srgb ? largest : make_input(graph, 2);
    const Value rounded = floor(fma(level, scale, make_input(graph, 1)));
    // At 16 bits, float32 may have rounded up to a whole number that the exact value falls short of.
    const Value excess = select(fma(level, scale, -rounded) < -make_input(graph, 1), 1.0, 0.0);
    return {to_int(confine(rounded - excess, 0.0, largest))};
  });
}

// Rounds to the nearest half, ties to even. What is too large stays at the largest half.
RoutinePtr half_routine() {
  return shared_routine("to_half", [](Graph& graph) -> Values {
    const Value value = make_input(graph, 0);
    const Value size = min(abs(value), 65504.0);
    const Value normal = (bits(size) + ((bits(size) >> 13U) & 1U) + (0xFFFU - (112U << 23U))) >> 13U;
    // Adding 1/2 leaves a subnormal half's digits at the end of the float.
    const Value subnormal = bits(size + 0.5) - 0x3F000000U;
    return {select(size < 0x1p-14, subnormal, normal) | ((bits(value) >> 16U) & 0x8000U)};
  });
}

Values encode(Graph& graph, const Encoding& encoding) {
  Values values;
  for (const size_t channel : encoding.channels) values.push_back(make_input(graph, static_cast<uint32_t>(channel)));
  if (encoding.type == MapType::Normal) {
    Values direction(values.begin(), values.begin() + 3);
    if (encoding.renormalise) direction = normalized(direction);
    for (size_t k = 0; k < 3; ++k) values[k] = fma(direction[k], 0.5, 0.5);
  }
  const Value rounding = encoding.dither ? make_input(graph, static_cast<uint32_t>(*encoding.dither)) : Value(0.5);
  const auto [low, high] = encoding.type == MapType::Data ? encoding.range : std::array<double, 2>{0, 1};
  const double largest = largest_of(encoding.dtype);
  for (size_t k = 0; k < values.size(); ++k) {
    const bool is_alpha = k % 2 == 1 && k + 1 == values.size();
    if (encoding.limits && encoding.limits->clips)
      values[k] = confine(values[k], encoding.limits->low, encoding.limits->high);
    if (encoding.dtype == DType::F16) values[k] = call(graph, half_routine(), {values[k]})[0];
    if (!is_integer(encoding.dtype)) continue;
    const RoutinePtr quantise = quantise_routine(encoding.type == MapType::Color && !is_alpha);
    values[k] = call(graph, quantise, {values[k], rounding, largest / (high - low), low, largest})[0];
  }
  return values;
}

}  // namespace

std::array<float, 2> Encoding::bounds() const {
  if (limits && type != MapType::Normal) return {limits->low, limits->high};
  // A normal is stored as n / 2 + 0.5, and rounding may have taken it just past -1.
  if (limits) return {2 * limits->low - 1.0001F, std::min(2 * limits->high, std::numeric_limits<float>::max())};
  if (!is_integer(dtype)) {
    const float largest = dtype == DType::F16 ? 65519.0F : std::numeric_limits<float>::max();
    return {-largest, largest};
  }
  const auto [from, to] = range_of(type, range);
  const double slack = std::abs(to - from) * 0.5 / largest_of(dtype);
  return {static_cast<float>(std::min(from, to) - slack), static_cast<float>(std::max(from, to) + slack)};
}

RoutinePtr encoder_routine(const std::vector<Encoding>& encodings) {
  const auto graph = std::make_shared<Graph>();
  Ids words;
  for (const Encoding& encoding : encodings) {
    for (const Value& word : encode(*graph, encoding)) words.push_back(word.id_in(*graph));
  }
  return make_routine("encode", graph, words);
}

std::vector<RoutinePtr> encoding_steps() { return {quantise_routine(false), quantise_routine(true), half_routine()}; }

}  // namespace nb
