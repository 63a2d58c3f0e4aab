// A preset's JSON, with all that it extends and uses merged in.
#pragma once

#include <span>

#include "base/files.h"
#include "preset/json.h"

namespace nb {

struct BuiltInPreset {
  std::string_view name;
  std::string_view text;
};

// In order of name. The build compiles them in from presets/.
std::span<const BuiltInPreset> built_in_presets();

struct Document {
  std::string name;
  Json json;                      // its paths start from the working folder
  std::vector<fs::path> files{};  // those that were read
};

// `source` is a built-in's name, a path from `folder`, or "-".
Document load_document(const Text& source, const fs::path& folder);
Document document_from_text(const std::string& bytes, const std::string& label, const fs::path& folder);

Words preset_keys();
// A key of "let" without its parameters.
std::string let_name(const std::string& key);

}  // namespace nb
