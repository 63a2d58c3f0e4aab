// Many renders from one manifest, making only what is out of date.
#pragma once

#include <atomic>

#include "bake/ledger.h"
#include "preset/job.h"
#include "preset/manifest.h"
#include "render/render.h"

namespace nb {

struct BakeOptions {
  bool force = false;
  bool check = false;
  bool strict = false;
  size_t shard = 0;  // from 0
  size_t shards = 1;
  Json hardware = Json::object();  // laid over every job
};

struct BakeJob {
  enum class State : uint8_t { Stale, Current, Baked, Same, Differs, Failed };
  Order order;
  std::shared_ptr<const Preset> preset{};
  uint64_t key = 0;
  double cost = 0;
  bool is_small = false;
  size_t threads = 0;  // as it asks
  std::string device{};
  bool is_mine = true;
  State state = State::Stale;
  std::vector<fs::path> inputs{};
  std::vector<fs::path> files{};
  std::vector<fs::path> missing{};
  std::vector<fs::path> different{};
  std::vector<Message> warnings{};
  std::optional<Error> failure{};
  std::unique_ptr<Render> render{};  // kept from validation while memory allows
};

class Bake {
 public:
  // Validates the whole manifest, and writes nothing.
  Bake(const fs::path& manifest, const Json& json, BakeOptions options);

  const std::vector<BakeJob>& jobs() const { return jobs_; }
  // Calls `finished` for one job at a time.
  void run(const std::function<void(const BakeJob&)>& finished);

 private:
  void identify_jobs();
  void deal_shards();
  void validate(BakeJob& job);
  void check_collisions(const fs::path& manifest) const;
  void make(BakeJob& job, bool alone) const;

  BakeOptions options_;
  Ledger ledger_;
  int threads_ = 1;
  std::vector<BakeJob> jobs_;
  std::atomic<size_t> kept_nodes_ = 0;
};

}  // namespace nb
