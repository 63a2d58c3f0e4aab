// Input images and position maps. Texel, Lookup and FieldRead nodes name them by their place in the list.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "graph/evaluate.h"
#include "image/samples.h"

namespace nb {

struct InputField {
  std::string name;
  std::shared_ptr<const FloatImage> pixels;  // shared with every plan, and never copied on the host
};

using InputFields = std::vector<InputField>;

// Valid for as long as the pixels are.
inline FieldValues values_of(const InputFields& fields) {
  FieldValues values;
  for (const InputField& field : fields)
    values.push_back(field.pixels ? field.pixels->values : std::span<const float>());
  return values;
}

}  // namespace nb
