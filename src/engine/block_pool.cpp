#include "engine/block_pool.h"

#include <mutex>
#include <vector>

namespace nb {

struct BlockPool::Shelf {
  struct alignas(64) CacheLine {
    uint8_t bytes[64];
  };

  size_t lines_per_block = 0;
  std::mutex mutex;
  std::vector<std::unique_ptr<CacheLine[]>> blocks;
  std::vector<uint8_t*> idle;  // has room for every block, so that giving one back cannot fail
};

BlockPool::BlockPool(size_t block_bytes) : shelf_(std::make_shared<Shelf>()) {
  shelf_->lines_per_block = block_bytes / sizeof(Shelf::CacheLine) + 1;
}

Block BlockPool::take() {
  std::unique_lock lock(shelf_->mutex);
  if (shelf_->idle.empty()) {
    shelf_->blocks.push_back(std::make_unique<Shelf::CacheLine[]>(shelf_->lines_per_block));
    shelf_->idle.reserve(shelf_->blocks.capacity());
    shelf_->idle.push_back(reinterpret_cast<uint8_t*>(shelf_->blocks.back().get()));
  }
  uint8_t* const bytes = shelf_->idle.back();
  shelf_->idle.pop_back();
  lock.unlock();

  return {bytes, [shelf = shelf_](uint8_t* returned) {
            const std::lock_guard returning(shelf->mutex);
            shelf->idle.push_back(returned);
          }};
}

}  // namespace nb
