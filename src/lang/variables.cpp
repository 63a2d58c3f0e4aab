#include "lang/variables.h"

#include "base/assert.h"
#include "graph/facing.h"

namespace nb {

const std::vector<Variable>& all_variables() {
  static const std::vector<Variable> kVariables = {{"p", "The point of the solid, a vec3"},
                                                   {"x", "p.x"},
                                                   {"y", "p.y, which grows down the image"},
                                                   {"z", "p.z"},
                                                   {"t", "Time, from 0 to 1 over an animation"},
                                                   {"uv", "From 0 to 1 across the output, a vec2"},
                                                   {"uvw", "The same with depth, a vec3"},
                                                   {"index", "The sample's number along each axis, a vec3"},
                                                   {"size", "The count of samples along each axis, a vec3"},
                                                   {"facing", "The surface's unit normal, a vec3"},
                                                   {"pi", "3.14159..."},
                                                   {"tau", "2 * pi"},
                                                   {"true", "1"},
                                                   {"false", "0"}};
  return kVariables;
}

std::map<std::string, Term> variable_terms(Graph& graph, const Size3& samples) {
  const Values p = leaves(graph, Leaf::Position);
  const Values uvw = leaves(graph, Leaf::Uv);
  Values size;
  for (const size_t count : samples) size.emplace_back(static_cast<double>(count));
  const std::map<std::string, Values> variables = {{"p", p},
                                                   {"x", {p[0]}},
                                                   {"y", {p[1]}},
                                                   {"z", {p[2]}},
                                                   {"t", {leaf(graph, Leaf::Time)}},
                                                   {"uv", {uvw[0], uvw[1]}},
                                                   {"uvw", uvw},
                                                   {"index", leaves(graph, Leaf::Index)},
                                                   {"size", size},
                                                   {"facing", facing_leaves(graph)},
                                                   {"pi", {kPi}},
                                                   {"tau", {kTau}},
                                                   {"true", {1.0}},
                                                   {"false", {0.0}}};

  // The two lists must name the same variables.
  NB_ASSERT(variables.size() == all_variables().size());
  std::map<std::string, Term> terms;
  for (const Variable& variable : all_variables()) terms[variable.name] = {variables.at(variable.name)};
  return terms;
}

}  // namespace nb
