#include "engine/source_field.h"

#include "graph/leaves.h"

namespace nb {
namespace {

constexpr int64_t kSourceRows = 64;

}  // namespace

SourceField::SourceField(const SourcePass& source, const FlatImage& image, const DeviceSpec& device,
                         const Moment& moment, std::vector<Field*> sampled, std::vector<Field*> probed)
    : Field(image.lattice, {kWholeRow, kSourceRows, 1}, source.pass.encodings.size()),
      source_(source),
      image_samples_(image.samples),
      device_(device),
      moment_(moment),
      sampled_(std::move(sampled)),
      probed_(std::move(probed)) {}

std::vector<Need> SourceField::needs(const Box& box) const {
  std::vector<Need> all;
  all.reserve(sampled_.size());
  for (Field* field : sampled_) all.push_back({field, box});
  return all;
}

bool SourceField::changes_with_time() const {
  return std::ranges::any_of(source_.pass.plan->axes, [](const RoutinePtr& routine) {
    return std::ranges::any_of(routine->inputs,
                               [&](Id id) { return (*routine->graph)[id].slot() == slot_of(Leaf::Time); });
  });
}

std::shared_ptr<const AxisTables> SourceField::tables_over(const Box& box) const {
  const Window window{.size = {box.size(0), box.size(1), box.size(2)}, .shift = box.first};
  return std::make_shared<AxisTables>(*source_.pass.plan, window, moment_, 1);
}

void SourceField::make(const Box& box, float* out) {
  // Take a worker. Whole rows at home are bands of one window, and share its tables.
  const bool is_at_home = home().holds(box) && box.size(0) == home().size(0);
  std::unique_lock lock(workers_mutex_);
  std::vector<Message> repeated;  // the sample pass gives the same warnings about the device
  if (!backend_) backend_ = choose_backend(device_, source_.pass, repeated);
  if (is_at_home && !home_tables_) home_tables_ = tables_over(home());
  if (idle_workers_.empty()) idle_workers_.push_back(backend_->make_worker());
  std::unique_ptr<Worker> worker = std::move(idle_workers_.back());
  idle_workers_.pop_back();
  std::shared_ptr<const AxisTables> tables = is_at_home ? home_tables_ : nullptr;
  lock.unlock();

  // Render each channel into its place.
  if (!tables) tables = tables_over(box);
  const Index3& corner = tables->window().shift;
  std::vector<BandOutput> outputs;
  for (size_t channel = 0; channel < source_.pass.encodings.size(); ++channel)
    outputs.push_back({reinterpret_cast<uint8_t*>(out + channel * box.count())});
  worker->render(
      *tables,
      {static_cast<size_t>(box.first[1] - corner[1]), static_cast<size_t>(box.first[2] - corner[2]), box.size(1)},
      outputs);

  lock.lock();
  idle_workers_.push_back(std::move(worker));
  const size_t fault = std::ranges::min(outputs, {}, &BandOutput::first_not_finite).first_not_finite;
  if (fault != BandOutput::kAllFinite) fail_not_finite(box, fault);
}

// A filter would spread such a number, or hide it.
void SourceField::fail_not_finite(const Box& box, size_t sample) const {
  const Index3 at = {box.first[0] + static_cast<int64_t>(sample % box.size(0)),
                     box.first[1] + static_cast<int64_t>(sample / box.size(0)), box.first[2]};
  const bool is_inside = image_samples_.holds({at, {at[0] + 1, at[1] + 1, at[2] + 1}});
  fail(source_.place,
       std::string("what this filter reads is NaN or infinite ") +
           (is_inside ? "within the image" : "past the edge of the image"),
       is_inside ? "look for a division by 0, or sqrt, log or a fractional power of a negative number"
                 : "a filter sees the expression carry on there; keep it defined, as in sqrt(max(x, 0))");
}

}  // namespace nb
