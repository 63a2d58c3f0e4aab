// A file name with {placeholders}.
#pragma once

#include <map>

#include "base/error.h"
#include "base/text.h"

namespace nb {

class Pattern {
 public:
  // {{ and }} stand for braces.
  Pattern(Text text, const Words& known);

  bool uses(const std::string& name) const;
  std::string fill(const std::map<std::string, std::string>& values) const;
  const Text& text() const { return text_; }

 private:
  struct Part {
    std::string literal{};
    std::string name{};  // follows the literal; empty at the end
    size_t width = 0;
  };

  Text text_;
  std::vector<Part> parts_{1};
};

}  // namespace nb
