// The inputs of a noise's routines. All routines number them alike, and each has only those that it reads.
#pragma once

#include "graph/routine.h"

namespace nb {

// A name is the first of a run of slots: add the axis, or the weight's number.
namespace slot {

// These may differ from sample to sample.
constexpr uint32_t kCell = 0;         // whole, and wrapping at 2^32
constexpr uint32_t kFraction = 4;     // within the cell; for a placed routine, the point before scale and shift
constexpr uint32_t kLaneWeights = 8;  // factored_routine: blend_weights along the image's x
constexpr uint32_t kRowWeights = 12;  // and along its y
constexpr uint32_t kAddend = 16;      // factored_routine: one slot, for the sum so far
constexpr uint32_t kCellWord = 17;    // within a sampler: one slot, for what the cell's corners draw
constexpr uint32_t kBaseNumber = 18;  // sampler_routine: one slot, for the place in the pool of kCell's word
constexpr uint32_t kItem = 19;        // a scatter: one slot, for the number of an item in its cell
constexpr uint32_t kShift = 20;       // placed routines

// These are uniform: the same for a whole call.
constexpr uint32_t kSeed = kFirstUniformSlot;  // four words
constexpr uint32_t kTable = kSeed + 4;         // where the noise's table starts in the pool
constexpr uint32_t kNumber = kTable + 1;       // NoiseSpec::numbers
constexpr uint32_t kInverse = kNumber + 3;     // 4 * row + axis: how much of that period one cell along the axis is
constexpr uint32_t kPeriod = kInverse + 16;    // 4 * row + axis: NoiseSpec::periods
constexpr uint32_t kScale = kPeriod + 16;      // placed routines
constexpr uint32_t kStride = kScale + 4;       // sampler_routine: from one cell's word to the next along the axis
constexpr uint32_t kPlainSeed = kStride + 4;   // one slot, for the low word of NoiseSpec::seed as it is
constexpr uint32_t kCount = kPlainSeed + 1;

}  // namespace slot

// How a lattice repeats: not at all, along its own axes, or along others. Each takes different code.
enum class Wrap : uint8_t { None, Straight, Slanted };
Wrap wrap_of(const Periods& periods);
size_t period_count(const Periods& periods);

// A value for every slot, with the uniform ones filled in from the spec.
Values uniform_slots(const NoiseSpec& spec, uint32_t table_start);

}  // namespace nb
