// Turns noises, scatters, images and remainders into lane operations and calls.
#pragma once

#include "plan/plan.h"

namespace nb {

enum class Lowering : uint8_t {
  Grid,     // for a plan
  General,  // for a plan, without cell steps
  Shader,   // nothing is left to the host, and images stay textures
};

struct Lowered {
  Ids channels;  // in the same graph, at Stage::Lowered
  Pool pool;
  std::map<Id, CellStep> cell_steps;  // by Call node
  std::vector<KernelChoice> kernel_choices;
  std::vector<ScatterStep> scatters{};
};

Lowered lower(Graph& graph, const Ids& channels, const InputFields& fields, Lowering mode);

}  // namespace nb
