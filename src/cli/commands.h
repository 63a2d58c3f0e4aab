// The table of commands. It feeds the parser, --help, the completions and the manual.
#pragma once

#include "preset/job.h"

namespace nb {

class Invocation;

struct Flag {
  std::string name;
  std::string placeholder;  // empty for a switch
  std::string summary;
  Words choices{};
  char letter = 0;
  bool repeats = false;
  std::string group = "Options";

  // As in "-o, --output FILE".
  std::string label() const;
};

struct Command {
  std::string name;
  std::string operands;
  std::string summary;
  Exit (*run)(const Invocation&);
  size_t min_operands = 0;
  size_t max_operands = 0;
  std::vector<Flag> flags{};
  Words examples{};

  const Flag* find(const std::string& flag) const;
};

const std::vector<Command>& all_commands();

class Invocation {
 public:
  const Command* command = nullptr;
  Words operands;
  Json values = Json::object();  // by flag: a string, or a list for one that repeats

  bool is_on(const std::string& flag) const;
  // The render options among the values, with the given source, or else the one on the command line.
  Order order(std::optional<std::string> source = {}) const;
};

// Without a command when the arguments name none.
Invocation parse_command_line(const Words& arguments);

Exit run_render(const Invocation& invocation);
Exit run_preview(const Invocation& invocation);
Exit run_eval(const Invocation& invocation);
Exit run_explain(const Invocation& invocation);
Exit run_check(const Invocation& invocation);
Exit run_list(const Invocation& invocation);
Exit run_show(const Invocation& invocation);
Exit run_functions(const Invocation& invocation);
Exit run_schema(const Invocation& invocation);
Exit run_devices(const Invocation& invocation);
Exit run_analyze(const Invocation& invocation);
Exit run_export(const Invocation& invocation);
Exit run_bake(const Invocation& invocation);
Exit run_completion(const Invocation& invocation);
Exit run_manual(const Invocation& invocation);

// For one command, or with null for the program.
std::string help_text(const Command* command);

}  // namespace nb
