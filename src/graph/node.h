// One operation of a graph, and the typed attribute that says what its arguments cannot.
#pragma once

#include <cstddef>
#include <cstdint>
#include <variant>
#include <vector>

#include "base/assert.h"
#include "graph/ops.h"

namespace nb {

using Id = uint32_t;
using Ids = std::vector<Id>;

// Of a Constant. An Int holds its unsigned value, and a Bool 0 or 1.
struct ConstantNumber {
  double number = 0;
};

// Of an Input.
struct InputSlot {
  uint32_t slot = 0;
};

// Of a Result: which output of the Call, the Loop or the Items.
struct ResultNumber {
  uint32_t number = 0;
};

// Of a Derivative: the axes of the solid, then those of the image, each for a unit of length; then the image's axes
// again, for the step from one sample to the next.
enum class Direction : uint32_t { X, Y, Z, Right, Down, NextColumn, NextRow, NextSlice };
constexpr size_t kDirections = 8;

// Of a Texel.
struct TexelSource {
  uint32_t field = 0;
  uint32_t channel = 0;  // below 4
};

// Of a FieldRead.
struct FieldNumber {
  uint32_t number = 0;
};

// Of a Round. A serial keeps the nodes of one loop apart from the equal ones of another.
struct RoundCount {
  uint32_t serial = 0;
  uint32_t count = 0;
};
// Of a Carried node. Slopes are added to a loop's own state by differentiation.
enum class StateRole : uint32_t { Own, Slope };
struct StateVariable {
  uint32_t serial = 0;
  StateRole role = StateRole::Own;
};
// Of a Noise or Items, a Lookup and a Call. Each comes from Graph::intern, and means nothing in another graph.
struct NoiseIndex {
  uint32_t index = 0;
};
struct LookupIndex {
  uint32_t index = 0;
};
struct RoutineIndex {
  uint32_t index = 0;
};

// Of a Filtered node, from Graph::intern. A FilterSample and a FilterProbe keep the number in any graph.
struct FilterIndex {
  uint32_t index = 0;
};

// No alternative has padding or more than 8 bytes, so that nodes are hashed and compared by one word.
using Attribute =
    std::variant<std::monostate, ConstantNumber, InputSlot, ResultNumber, Direction, TexelSource, FieldNumber,
                 RoundCount, StateVariable, NoiseIndex, LookupIndex, RoutineIndex, FilterIndex>;

// Where a node comes from. Rewrites hand it on to the nodes they make.
struct Origin {
  uint32_t place = 0;  // in Graph::places
  uint32_t label = 0;  // in Graph::labels
  // Sorting by rank keeps a derivative next to its value, which shortens the lives of both. No argument ranks higher.
  uint32_t rank = 0;
};

struct Node {
  Op op = Op::Constant;
  Type type = Type::Float;
  Attribute attribute{};
  Ids args{};  // each is smaller than the node's own id
  Origin origin{};
  uint32_t scope = 0;  // set by Graph::add; see Graph::open_rounds

  double number() const { return attribute_of<ConstantNumber>(Op::Constant).number; }
  uint32_t slot() const { return attribute_of<InputSlot>(Op::Input).slot; }
  uint32_t result_number() const { return attribute_of<ResultNumber>(Op::Result).number; }
  Direction direction() const { return attribute_of<Direction>(Op::Derivative); }
  TexelSource texel_source() const { return attribute_of<TexelSource>(Op::Texel); }
  uint32_t field() const { return attribute_of<FieldNumber>(Op::FieldRead).number; }
  bool reads_filter() const { return std::holds_alternative<FilterIndex>(attribute); }
  uint32_t filter() const { return std::get<FilterIndex>(attribute).index; }
  uint32_t round_count() const { return attribute_of<RoundCount>(Op::Round).count; }
  StateRole role() const { return attribute_of<StateVariable>(Op::Carried).role; }

  template <class Kind>
  Kind attribute_of(Op expected) const {
    NB_ASSERT(op == expected && std::holds_alternative<Kind>(attribute));
    return std::get<Kind>(attribute);
  }
};

}  // namespace nb
