// Loads a job's input images when they are first used, with colours made linear.
#pragma once

#include "lang/call.h"
#include "preset/preset.h"

namespace nb {

class InputImages {
 public:
  InputImages(const std::map<std::string, ImageDefinition>& definitions, std::vector<Message>& warnings)
      : definitions_(definitions), warnings_(warnings) {}
  InputImage get(const std::string& name);

 private:
  const std::map<std::string, ImageDefinition>& definitions_;
  std::vector<Message>& warnings_;
  std::map<std::string, InputImage> loaded_;
};

}  // namespace nb
