#include "output/depfile.h"

#include <algorithm>

#include "base/error.h"
#include "base/text.h"
#include "platform/process.h"

namespace nb {
namespace {

// These would start a recipe, an assignment or a pattern, and have no escape that both tools read.
constexpr std::string_view kUnfitForBoth = ";=|\\*?%";
// Ninja 1.11 ends a name at each of these, escaped or not.
constexpr std::string_view kUnfitForNinja = "\"&'<>^`\x7f";

enum class BuildTool : uint8_t { Make, Ninja, Unknown };

// The nearest of the two among the processes that started this one. MAKELEVEL alone would not do: a Ninja that Make
// starts hands it on.
BuildTool find_build_tool() {
  for (const std::string& name : platform::ancestor_names()) {
    if (name == "make" || name == "gmake") return BuildTool::Make;
    if (name.starts_with("ninja") || name == "samu") return BuildTool::Ninja;
  }
  return environment("MAKELEVEL").empty() ? BuildTool::Unknown : BuildTool::Make;
}

BuildTool build_tool() {
  static const BuildTool kTool = find_build_tool();
  return kTool;
}

[[noreturn]] void refuse_name(const std::string& cause, const std::string& name) {
  fail({nullptr, "--depfile"}, cause + ": " + quote(name), "rename the file");
}

// For a name that only `tool` misreads.
void object_for(BuildTool tool, const std::string& cause, const std::string& name, std::vector<Message>& warnings) {
  if (build_tool() == tool) refuse_name(cause, name);
  if (build_tool() != BuildTool::Unknown) return;
  // A series of frames would repeat the warning for each file.
  if (std::ranges::any_of(warnings, [&](const Message& earlier) { return earlier.cause.starts_with(cause); })) return;
  warnings.push_back({cause + ": " + quote(name),
                      {nullptr, "--depfile"},
                      tool == BuildTool::Ninja ? "rename the file, or set MAKELEVEL=1 if only Make reads the list"
                                               : "rename the file, unless only Ninja reads the list"});
}

// Make expands brackets and a leading tilde as a shell does, and keeps the name only when nothing else matches.
std::optional<std::string> mistaken_for(const std::string& name) {
  if (name.find('[') == std::string::npos && !name.starts_with('~')) return std::nullopt;
  const std::optional<std::string> other = platform::first_glob_match(name);
  return other != name ? other : std::nullopt;
}

void check_characters(const std::string& name, std::vector<Message>& warnings) {
  const auto cannot = [](char c) { return " cannot name a file with " + quote({c}) + " in it"; };
  for (const char c : name) {
    if (static_cast<unsigned char>(c) < 0x20 || kUnfitForBoth.find(c) != std::string_view::npos)
      refuse_name("Make and Ninja" + cannot(c), name);
  }
  if (const size_t at = name.find_first_of(kUnfitForNinja); at != std::string::npos)
    object_for(BuildTool::Ninja, "Ninja" + cannot(name[at]), name, warnings);
}

// `before` is the list so far, because Make's lib(a b) may span several names.
std::optional<std::string> objection_of_make(const std::string& name, const std::string& before) {
  if (name.ends_with(')') && (before + name).find('(') != std::string::npos)
    return "Make cannot name a file that ends in ')', which marks a member of an archive";
  if (name.starts_with("~/")) return "Make cannot name a folder '~', which it takes for the home folder";
  if (const auto other = mistaken_for(name))
    return "Make cannot name this file, which it takes for a pattern that matches " + quote(*other);
  return std::nullopt;
}

std::string list_of(const std::vector<fs::path>& paths, std::vector<Message>& warnings) {
  std::string text;
  for (const fs::path& path : paths) {
    const std::string name = path.string();
    check_characters(name, warnings);
    if (const auto cause = objection_of_make(name, text)) object_for(BuildTool::Make, *cause, name, warnings);
    if (!text.empty()) text += ' ';
    // A bare word may be one of Make's own, such as "export". Both tools drop the prefix.
    if (name.find_first_of("./") == std::string::npos) text += "./";
    for (const char c : name) {
      if (c == ' ' || c == '#' || c == ':') text += '\\';
      if (c == '$') text += '$';
      text += c;
    }
  }
  return text;
}

std::vector<fs::path> targets_of(const std::vector<fs::path>& outputs) {
  std::vector<fs::path> targets;
  for (const fs::path& output : outputs) {
    const std::string direct = targets.emplace_back(without_detours(output)).string();
    // Make compares targets as they are spelled, and its rule may use either form. It drops only a leading "./".
    if (build_tool() == BuildTool::Make && output.string() != direct && output.string() != "./" + direct)
      targets.push_back(output);
  }
  return targets;
}

bool is_material_library(const fs::path& path) { return lowercase(path.extension().string()) == ".mtl"; }

std::vector<fs::path> prerequisites_of(const std::vector<fs::path>& inputs, std::vector<Message>& warnings) {
  std::vector<fs::path> prerequisites;
  for (const fs::path& input : inputs) {
    // A model may name a material library that is not there, and Make would look for a rule to make it.
    if (std::error_code error; input != "-" && !fs::exists(input, error)) continue;
    const std::string name = prerequisites.emplace_back(without_detours(input)).string();
    if (name.ends_with(':'))
      object_for(BuildTool::Ninja, "Ninja cannot name an input that ends in ':'", name, warnings);
  }
  // CMake drops a rule with no prerequisite, and Ninja then runs it every time. The built-ins live in the program.
  // It also keeps an escaped space from the end of the line, where Make would drop it.
  if (inputs.empty() || inputs.back().string().ends_with(' ')) prerequisites.push_back(program_path());
  return prerequisites;
}

}  // namespace

fs::path without_detours(const fs::path& path) {
  fs::path walked;
  for (const fs::path& step : path) {
    std::error_code error;
    if (step == ".." && fs::is_symlink(walked, error)) {
      const fs::path real = walked.is_absolute() ? fs::canonical(walked, error) : fs::relative(walked, error);
      if (!error) walked = real;
    }
    walked = (walked / step).lexically_normal();
    // A closing slash would hide that the last folder is a link.
    if (!walked.has_filename()) walked = walked.parent_path();
  }
  return walked;
}

std::string depfile_text(const std::vector<fs::path>& outputs, const std::vector<fs::path>& inputs,
                         std::vector<Message>& warnings) {
  const std::string targets = list_of(targets_of(outputs), warnings);
  const std::vector<fs::path> prerequisites = prerequisites_of(inputs, warnings);
  // To Make, "&:" is one sign.
  std::string text = targets + (targets.ends_with('&') ? " : " : ": ") + list_of(prerequisites, warnings) + "\n";
  // With an empty rule, Make goes on after the file is deleted.
  for (const fs::path& input : prerequisites) {
    if (is_material_library(input)) text += list_of({input}, warnings) + ":\n";
  }
  return text;
}

}  // namespace nb
