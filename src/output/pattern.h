// A file name with {placeholders}.
#pragma once

#include <map>

#include "base/error.h"
#include "base/text.h"

namespace nb {

class Pattern {
 public:
  // {{ and }} stand for braces.
  Pattern(Text text, const Words& known) : Pattern(std::move(text), &known) {}
  // Takes any placeholder, for those who ask before the names are known.
  explicit Pattern(Text text) : Pattern(std::move(text), nullptr) {}

  bool uses(const std::string& name) const;
  std::string fill(const std::map<std::string, std::string>& values) const;
  const Text& text() const { return text_; }

 private:
  struct Part {
    std::string literal{};
    std::string name{};  // follows the literal; empty at the end
    size_t width = 0;
  };

  Pattern(Text text, const Words* known);

  Text text_;
  std::vector<Part> parts_{1};
};

}  // namespace nb
