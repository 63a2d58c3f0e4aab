// Hashing that samples off the grid can share. Where a corner draws four bits, a cell's corners fit one word:
//
//   bits    31..28  27..24  23..20  19..16  15..12  11..8  7..4  3..0
//   upper   z y x   z y     z   x   z         y x     y       x
//
// A placed routine hashes for each sample, and a sampler fetches the word from a box of cells. Both run the family's
// one definition, in which only draw_at knows the difference.
#include "base/assert.h"
#include "noise/routines.h"
#include "noise/variant_name.h"

namespace nb {
namespace {

Value cell_word(const Site& site) {
  Value word = 0U;
  for (uint32_t corner = 0; corner < 1U << site.dims(); ++corner) {
    Values upper;
    for (size_t axis = 0; axis < site.dims(); ++axis) upper.push_back(truth((corner >> axis & 1U) != 0));
    word = word | (draw_at(site, upper) << (4 * corner));
  }
  return word;
}

Value placed_coordinate(Graph& graph, uint32_t axis) {
  return fma(make_input(graph, slot::kFraction + axis), make_input(graph, slot::kScale + axis),
             make_input(graph, slot::kShift + axis));
}

// Slots that hand each input of the routine on as it is.
Values handed_on(Graph& graph, const Routine& routine) {
  Values slots(slot::kCount);
  for (const Id id : routine.inputs) {
    const Node& input = (*routine.graph)[id];
    slots[input.slot()] = make_input(graph, input.slot(), input.type);
  }
  return slots;
}

}  // namespace

bool draws_nibbles(const NoiseSpec& spec) {
  const Family& family = family_of(spec);
  return family.draw != nullptr && (spec.dims == 2 || spec.dims == 3) && family.draw_bits(spec) <= 4;
}

Value draw_at(const Site& site, const Values& upper) {
  const std::optional<Value>& word = site.cell_word();
  if (!word) return family_of(site.spec()).draw(site, site.corner(upper));
  Value place = 0U;
  for (size_t axis = 0; axis < site.dims(); ++axis) place = place + select(upper[axis], 4U << axis, 0U);
  return operate(Op::ShiftRight, {*word, place}) & 15U;
}

RoutinePtr placed_routine(const NoiseSpec& spec, bool with_slopes) {
  return shared_routine(variant_name(spec, with_slopes) + "_placed", [&](Graph& graph) {
    const RoutinePtr noise = noise_routine(spec, with_slopes);
    Values slots = handed_on(graph, *noise);
    for (uint32_t axis = 0; axis < spec.dims; ++axis) {
      const Value x = placed_coordinate(graph, axis);
      slots[slot::kCell + axis] = slots[slot::kCell + axis] + to_int(floor(x));
      slots[slot::kFraction + axis] = x - floor(x);
    }
    return call(graph, noise, slots);
  });
}

RoutinePtr cell_word_routine(const NoiseSpec& whole) {
  // The word does not depend on what is made of it, so those variants share a routine.
  NB_ASSERT(draws_nibbles(whole));
  NoiseSpec spec = whole;
  spec.fade = {};
  spec.gradients = {};
  return shared_routine(variant_name(spec) + "_word",
                        [&](Graph& graph) -> Values { return {cell_word(Site(graph, spec, {}))}; });
}

RoutinePtr sampler_routine(const NoiseSpec& whole, bool with_slopes) {
  // The hash and the periods have gone into the word, so those variants share a routine.
  NoiseSpec spec = whole;
  spec.hash = {};
  spec.periods = {};

  // The noise, given the word.
  const RoutinePtr drawn = shared_routine(variant_name(spec, with_slopes) + "_drawn", [&](Graph& graph) {
    return noise_values(graph, spec, with_slopes, make_input(graph, slot::kCellWord, Type::Int));
  });

  // Around it, what finds the word.
  return shared_routine(variant_name(spec, with_slopes) + "_sampler", [&](Graph& graph) {
    Values slots(slot::kCount);
    Value number = make_input(graph, slot::kBaseNumber);
    for (uint32_t axis = 0; axis < spec.dims; ++axis) {
      const Value x = placed_coordinate(graph, axis);
      number = fma(floor(x), axis == 0 ? Value(1.0) : make_input(graph, slot::kStride + axis), number);
      slots[slot::kFraction + axis] = x - floor(x);
    }
    slots[slot::kCellWord] = read(to_int(number));
    return call(graph, drawn, slots);
  });
}

}  // namespace nb
