// What earlier bakes made. Each job has a small file of its own, so that shards never write the same one.
#pragma once

#include <set>

#include "base/files.h"

namespace nb {

struct Record {
  std::vector<fs::path> files{};
  bool warned = false;
  // Set when an OpenCL device warned, as one that is not bit-exact does. Its files then stand for no other device's.
  std::string doubtful_device{};
};

class Ledger {
 public:
  explicit Ledger(const fs::path& manifest);

  // Nothing unless every file is still as it was made.
  std::optional<Record> recall(uint64_t key) const;
  // `hashes` has one entry for each file.
  void remember(uint64_t key, const Record& record, const std::vector<uint64_t>& hashes) const;
  void forget_all_but(const std::set<uint64_t>& keys) const;

 private:
  fs::path base_;
  fs::path folder_;
};

}  // namespace nb
