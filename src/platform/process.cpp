#include "platform/process.h"

#include <glob.h>
#include <unistd.h>

#include <fstream>
#include <sstream>

namespace nb::platform {

uint64_t process_id() { return static_cast<uint64_t>(getpid()); }

fs::path program_path() {
  std::error_code error;
  return fs::read_symlink("/proc/self/exe", error);
}

std::vector<std::string> ancestor_names() {
  std::vector<std::string> names;
  for (pid_t process = getppid(); process > 0;) {
    // The line reads "NUMBER (NAME) STATE PARENT ...", and the name may hold brackets.
    std::string line;
    std::getline(std::ifstream("/proc/" + std::to_string(process) + "/stat"), line);
    const size_t open = line.find('(');
    const size_t close = line.rfind(')');
    if (close == std::string::npos) break;
    names.push_back(line.substr(open + 1, close - open - 1));
    char state = 0;
    if (!(std::istringstream(line.substr(close + 1)) >> state >> process)) break;
  }
  return names;
}

std::optional<std::string> first_glob_match(const std::string& pattern) {
  glob_t matches{};
  std::optional<std::string> first;
  if (glob(pattern.c_str(), GLOB_TILDE, nullptr, &matches) == 0) first = matches.gl_pathv[0];
  globfree(&matches);
  return first;
}

}  // namespace nb::platform
