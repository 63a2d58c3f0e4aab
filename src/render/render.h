// Puts the stages together, from settled specs to files that are ready to commit.
//
//     RenderSpec -> Texture -> Targets -> RenderPasses -> Run -> Sinks -> drafts
//
// picture.h does the same for commands that look at samples, and store none.
#pragma once

#include "engine/run.h"
#include "output/file_list.h"
#include "render/passes.h"

namespace nb {

struct RenderSpec {
  SamplingSpec sampling;
  MaterialSpec material;
  OutputSpec output;
  DeviceSpec device;
};

struct RunOptions {
  bool strict = false;
  ProgressCallback progress{};
  // When set, drafts are made in this folder, to be looked at and thrown away.
  fs::path scratch{};
  int threads = 0;  // 0 leaves it to the spec
};

struct Outcome {
  std::vector<std::unique_ptr<OutputFile>> drafts{};
  std::vector<fs::path> paths{};  // one for each draft
  std::vector<Message> warnings{};
  std::map<const Target*, std::array<double, 2>> ranges{};  // of each target's first map, as it was stored
  std::string device{};
  int threads = 1;
  double serial_seconds = 0;  // spent on work that only one thread can do at a time
};

class Render {
 public:
  // Checks all that can be checked without rendering, and writes nothing.
  explicit Render(RenderSpec spec);
  Render(const Render&) = delete;
  Render& operator=(const Render&) = delete;
  ~Render() = default;

  const RenderSpec& spec() const { return spec_; }
  const Texture& texture() const { return texture_; }
  const std::vector<Target>& targets() const { return targets_; }
  const std::vector<PlannedFile>& files() const { return files_.files; }
  // Those that are known before it runs.
  std::vector<Message> warnings() const;

  RenderPasses passes() const { return passes_for_files(texture_, targets_); }
  Outcome run(const RunOptions& options) const;

 private:
  void write_companions(const Outcome& outcome, const RunOptions& options, const FileOpener& open) const;

  const RenderSpec spec_;
  const Texture texture_;
  const std::vector<Target> targets_;
  const FileList files_;
};

// Under --strict, the first warning as an error.
void fail_if_strict(bool strict, const std::vector<Message>& warnings);

}  // namespace nb
