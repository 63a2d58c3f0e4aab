// Prints routines as functions of a C-like language.
#pragma once

#include <set>

#include "graph/routine.h"

namespace nb {

enum class Language : uint8_t { Highway, OpenCl, Glsl };

std::string type_name(Language language, Type type);
std::string literal_text(Language language, double value, Type type);
// The definitions that printed OpenCL C or GLSL relies on. GLSL that reads the pool must also define nb_read.
std::string prelude(Language language);

struct PrintOptions {
  Language language;
  // How functions receive the look-up pool; empty when it is a global named nb_pool.
  std::string pool_parameter{};
  // How a Texel node is spelt, from its source and its operands.
  std::function<std::string(TexelSource, const std::string&, const std::string&)> texel{};
  // For FieldRead nodes: the word of nb_pool at which each field starts.
  std::map<uint32_t, size_t> field_starts{};
};

class Printer {
 public:
  explicit Printer(PrintOptions options) : options_(std::move(options)) {}

  // Adds the routine as a function named nb_<name>, after all that it calls. It takes the routine's inputs, and then
  // a place for each output.
  void define(const Routine& routine);
  // The statements that compute a routine, given a name for each input; `results` gets one for each output.
  // Whatever they call is defined first.
  std::string statements(const Routine& routine, const std::vector<std::string>& inputs,
                         std::vector<std::string>& results);
  // A statement that calls a defined routine.
  std::string invocation(const Routine& routine, std::vector<std::string> inputs,
                         const std::vector<std::string>& outputs) const;
  const std::string& definitions() const { return definitions_; }

 private:
  bool takes_pool(const Routine& routine) const;
  std::string expression(const Graph& graph, const Node& node, const std::function<std::string(Id)>& name) const;

  PrintOptions options_;
  std::set<std::string> defined_;
  std::string definitions_;
};

}  // namespace nb
