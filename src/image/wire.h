// What the readers of images and of meshes share: each is a second copy of the program, at the end of a wire.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "platform/child_process.h"

namespace nb {

// Both ends are the same program, so values cross as they lie in memory.
class Wire {
 public:
  explicit Wire(platform::Channel channel) : channel_(channel) {}

  template <class Plain>
  void put(const Plain& value) const {
    channel_.send({reinterpret_cast<const char*>(&value), sizeof(value)});
  }

  template <class Plain>
  Plain get() const {
    Plain value{};
    channel_.receive({reinterpret_cast<char*>(&value), sizeof(value)});
    return value;
  }

  template <class List>
  void put_list(const List& list) const {
    put(list.size());
    channel_.send({reinterpret_cast<const char*>(list.data()), list.size() * sizeof(list[0])});
  }

  template <class List = std::string>
  List get_list() const {
    List list;
    list.resize(get<size_t>());
    channel_.receive({reinterpret_cast<char*>(list.data()), list.size() * sizeof(list[0])});
    return list;
  }

 private:
  platform::Channel channel_;
};

// Throws a std::runtime_error if it cannot.
std::unique_ptr<platform::ChildProcess> start_reader(std::string_view role);
// In a reader with this role, answers requests until the parent hangs up, and never returns.
void serve_if_started_as(std::string_view role, void (*answer)(const Wire&));

}  // namespace nb
