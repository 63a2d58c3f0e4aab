// Loads a job's input images when they are first used, with colours made linear.
#pragma once

#include "lang/call.h"
#include "preset/preset.h"

namespace nb {

struct LoadedImage {
  InputImage image;
  std::vector<Message> warnings;
};

// For one thread at a time.
class InputImages {
 public:
  explicit InputImages(std::map<std::string, ImageDefinition> definitions) : definitions_(std::move(definitions)) {}

  Words names() const { return keys_of(definitions_); }
  const LoadedImage& get(const std::string& name);

 private:
  std::map<std::string, ImageDefinition> definitions_;
  std::map<std::string, LoadedImage> loaded_;
};

}  // namespace nb
