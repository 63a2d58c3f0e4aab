#include "image/wire.h"

#include <cstdlib>
#include <stdexcept>
#include <system_error>

namespace nb {

std::unique_ptr<platform::ChildProcess> start_reader(std::string_view role) {
  try {
    return std::make_unique<platform::ChildProcess>(std::string(role));
  } catch (const std::system_error& error) {
    throw std::runtime_error("cannot start the " + std::string(role) + ": " + error.code().message());
  }
}

void serve_if_started_as(std::string_view role, void (*answer)(const Wire&)) {
  if (!platform::has_role(role)) return;
  const Wire wire(platform::connect_to_parent());
  try {
    while (true) answer(wire);
  } catch (const platform::HungUp&) {
    std::_Exit(0);
  }
}

}  // namespace nb
