// Memory that is used again, since fresh pages cost more than the work that fills them.
#pragma once

#include <cstdint>
#include <memory>

namespace nb {

// Starts on a cache line. It goes back to its pool when its last owner lets go, on any thread.
using Block = std::shared_ptr<uint8_t>;

class BlockPool {
 public:
  explicit BlockPool(size_t block_bytes);

  Block take();

 private:
  struct Shelf;
  std::shared_ptr<Shelf> shelf_;  // blocks may outlive the pool
};

}  // namespace nb
