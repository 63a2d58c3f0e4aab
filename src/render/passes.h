// Turns a texture into a graph of passes.
#pragma once

#include "material/material.h"
#include "output/sink.h"

namespace nb {

// An encoding of the sample pass that holds a map as it is stored.
struct StoredMap {
  size_t encoding = 0;
  const Map* map = nullptr;
};

struct RenderPasses {
  PassGraph graph{};
  std::vector<Feed> feeds{};  // one for each target
  std::vector<StoredMap> stored{};
};

// The texture must outlive the result.
RenderPasses passes_for_files(const Texture& texture, const std::vector<Target>& targets);
// Every map as floats, an encoding each.
RenderPasses passes_for_floats(const Texture& texture);
std::vector<Reduction> survey_passes(const Texture& texture);

}  // namespace nb
