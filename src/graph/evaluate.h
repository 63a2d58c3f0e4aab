// Runs routines on the host in double precision: constants, axis tables and single points.
#pragma once

#include "graph/routine.h"

namespace nb {

// The words that Read nodes index.
using Pool = std::vector<uint32_t>;
// The floats that FieldRead nodes index, by field. They belong to whoever made the list.
using FieldValues = std::vector<std::span<const float>>;
using Column = std::vector<double>;

double evaluate_op(Op op, double a, double b, double c);

// One column of `count` values for each input gives one for each output. An input of length 1 is broadcast.
std::vector<Column> evaluate(const Routine& routine, const std::vector<Column>& inputs, size_t count, const Pool& pool,
                             const FieldValues& fields = {});

// A host value as the 32 bits of a lane.
uint32_t lane_bits(double value, Type type);

}  // namespace nb
