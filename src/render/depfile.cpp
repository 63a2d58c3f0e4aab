#include "render/depfile.h"

#include "base/error.h"
#include "base/text.h"

namespace nb {
namespace {

std::string escaped(const fs::path& path) {
  std::string text;
  for (const char c : path.lexically_normal().string()) {
    // These would start a recipe, an assignment or a pattern, and have no escape that both tools read.
    if (static_cast<unsigned char>(c) < 0x20 || std::string_view(";=|\\*?%").find(c) != std::string_view::npos) {
      fail({nullptr, "--depfile"},
           "Make and Ninja cannot name a file with " + quote({c}) + " in it: " + quote(path.string()),
           "rename the file");
    }
    if (c == ' ' || c == '#' || c == ':') text += '\\';
    if (c == '$') text += '$';
    text += c;
  }
  return text;
}

}  // namespace

std::string depfile_text(const std::vector<fs::path>& outputs, const std::vector<fs::path>& inputs) {
  Words targets;
  for (const fs::path& output : outputs) targets.push_back(escaped(output));
  std::string text = join(targets, " ") + ":";
  for (const fs::path& input : inputs) text += " " + escaped(input);
  // CMake drops a rule with no prerequisite, and Ninja then runs it every time. The built-ins live in the program.
  if (inputs.empty()) text += " " + escaped(program_path());
  return text + "\n";
}

}  // namespace nb
