// A preset, read and checked for form. Names and types are checked when it is compiled.
#pragma once

#include "lang/definitions.h"
#include "preset/document.h"
#include "preset/request.h"

namespace nb {

struct MapDefinition {
  std::string source{};
  Expr expr{};
  std::optional<MapType> type{};
  std::optional<DType> dtype{};
  std::optional<std::array<double, 2>> range{};
  std::string description{};
};

struct ImageDefinition {
  fs::path file{};  // may end in :LAYER
  std::optional<bool> is_color{};
  std::string layer{};
};

struct Preset {
  Document document;
  std::string description{};
  std::string group{};  // its heading in a list of presets
  Definitions definitions{};
  std::map<std::string, ImageDefinition> images{};
  std::map<std::string, MapDefinition> maps{};
  Request request{};  // its option keys
  bool is_expression = false;
};

// A library has no maps, and only lends its definitions to the presets that use it.
Preset read_preset_or_library(Document document);
// Refuses a library.
Preset read_preset(Document document);
Preset expression_preset(const Text& expression);

inline const Words kInterpolations = {"linear", "smooth", "spline", "constant"};
inline const Words kRampSpaces = {"linear", "oklab"};
inline const Words kImageTypes = {"data", "color"};

}  // namespace nb
