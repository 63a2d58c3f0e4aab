#include "filter/field_graph.h"

#include <cmath>

namespace nb {
namespace {

// What one field and what all may take beyond the least, so that nothing is made twice.
constexpr double kAmpleBytes = 256 << 20;
constexpr double kAllAmpleBytes = 1 << 30;
constexpr double kTriflingBytes = 1 << 20;

// How a field is read. Heights count along the axis of the sweep, in the field's own samples.
struct Reading {
  Box home{};
  Box span{};          // all that one step of the sweep may read, through every reader
  Box front{};         // it ends where that step would end if there were no pages
  double advance = 0;  // the height of that step
  double at_once = 0;  // the most that one reader takes in a step
  size_t readers = 0;
  bool is_probed = false;
  bool is_read_ahead = false;  // by a coarser field, for which each thread may be somewhere else
};

// Along a tiled axis, whatever crosses an edge needs the whole period.
Box within_periods(Box box, const Lattice& lattice) {
  for (size_t axis = 0; axis < 3; ++axis) {
    const int64_t period = lattice.period[axis];
    if (period == 0 || (box.first[axis] >= 0 && box.end[axis] <= period)) continue;
    box.first[axis] = 0;
    box.end[axis] = period;
  }
  return box;
}

Box with_height(Box box, size_t axis, double height) {
  box.end[axis] = box.first[axis] + static_cast<int64_t>(std::ceil(height));
  return box;
}

// A filter copies what it needs for a page. A source, whose pages are whole rows, reads a block at a time.
double scratch_bytes(const Field& field, const Index3& page_size, Box page) {
  if (page_size[0] == Field::kWholeRow) return 0;
  for (size_t axis = 0; axis < 3; ++axis) page.end[axis] = std::min(page.end[axis], page.first[axis] + page_size[axis]);
  double samples = 0;
  for (const Need& need : field.needs(page)) samples += need.box.vast_count();
  return samples * sizeof(float);
}

void share_ample_bytes(std::vector<FieldGraph::Cost>& costs) {
  const auto extra = [](const FieldGraph::Cost& cost) { return std::max(cost.likely_bytes - cost.least_bytes, 0.0); };
  double total = 0;
  for (const FieldGraph::Cost& cost : costs) total += extra(cost);
  if (total <= kAllAmpleBytes) return;
  for (FieldGraph::Cost& cost : costs) {
    if (extra(cost) > 0) cost.bytes = cost.likely_bytes = cost.least_bytes + extra(cost) * kAllAmpleBytes / total;
  }
}

class ReadingInference {
 public:
  ReadingInference(const FlatImage& image, const Demands& demands) : image_(image), sweep_(image.lattice.dims() - 1) {
    const auto step = static_cast<double>(demands.band_rows * demands.threads);
    for (const Need& need : demands.sampled) {
      const double height =
          image.lattice.is_volume ? 1 + std::ceil(step / static_cast<double>(need.box.size(1))) : step;
      note(*need.field,
           {need.box, with_height(need.box, sweep_, height), with_height(need.box, sweep_, height), height, height, 1});
    }
    for (Field* field : demands.probed) note_probe(*field);
  }

  size_t sweep_axis() const { return sweep_; }

  // Every reader of the field must have come before it.
  Reading pass_on(const Field& field, int64_t page_height) {
    Reading own = readings_[&field];
    own.home = within_periods(own.home, field.lattice());
    if (own.home.is_empty()) return own;

    // A step makes only the pages at the front. Those behind were made earlier, and need nothing more.
    Box made = own.span;
    made.first[sweep_] = own.front.end[sweep_] - static_cast<int64_t>(std::ceil(own.advance)) - page_height;
    made.end[sweep_] += page_height;

    const std::vector<Need> for_front = field.needs(own.front);
    const std::vector<Need> for_home = field.needs(own.home);
    const std::vector<Need> for_span = field.needs(made);
    const std::vector<Need> for_step =
        field.needs(with_height(own.home, sweep_, own.advance + static_cast<double>(page_height)));
    for (size_t k = 0; k < for_home.size(); ++k) {
      const Field& input = *for_home[k].field;
      const double scale = field.lattice().spacing[sweep_] / input.lattice().spacing[sweep_];
      const auto at_once = static_cast<double>(for_step[k].box.size(sweep_));
      note(input, {for_home[k].box, for_span[k].box, for_front[k].box, own.advance * scale, at_once, 1, own.is_probed,
                   scale > 1});
    }
    for (Field* probed : field.probes()) note_probe(*probed);
    return own;
  }

 private:
  void note_probe(const Field& field) {
    note(field, {image_.samples, with_height(image_.samples, sweep_, 2), with_height(image_.samples, sweep_, 2), 2, 2,
                 1, true});
  }

  void note(const Field& field, const Reading& more) {
    Reading& all = readings_[&field];
    all = {all.home.joined(more.home),          all.span.joined(more.span),
           all.front.joined(more.front),        std::max(all.advance, more.advance),
           std::max(all.at_once, more.at_once), all.readers + more.readers,
           all.is_probed || more.is_probed,     all.is_read_ahead || more.is_read_ahead};
  }

  const FlatImage& image_;
  size_t sweep_;
  std::map<const Field*, Reading> readings_;
};

}  // namespace

Index3 FieldGraph::usual_page(const Lattice& lattice) const {
  const Index3 finest = lattice.is_volume ? Index3{128, 32, 8} : Index3{256, 64, 1};
  const Index3 least = lattice.is_volume ? Index3{32, 8, 2} : Index3{64, 8, 1};
  Index3 page{};
  for (size_t axis = 0; axis < 3; ++axis) {
    const double share = std::min(1.0, image_.lattice.spacing[axis] / lattice.spacing[axis]);
    page[axis] = std::max(least[axis], static_cast<int64_t>(static_cast<double>(finest[axis]) * share));
  }
  return page;
}

std::vector<FieldGraph::Cost> FieldGraph::costs(const Demands& demands) const {
  ReadingInference inference(image_, demands);
  const size_t sweep = inference.sweep_axis();
  std::vector<Cost> costs(fields_.size());
  for (size_t k = fields_.size(); k-- > 0;) {
    const Field& field = *fields_[k];
    const Reading reading = inference.pass_on(field, field.page_size_[sweep]);
    if (reading.home.is_empty()) continue;

    // One reader needs only its latest step. Several may lie far apart.
    const double whole = reading.home.vast_count() * static_cast<double>(field.channels_ * sizeof(float));
    const auto bytes_for = [&](double height) {
      return whole * std::min(1.0, (height + 2.0 * static_cast<double>(field.page_size_[sweep])) /
                                       static_cast<double>(reading.home.size(sweep)));
    };
    const double least = bytes_for(reading.at_once);
    const double ahead = reading.is_read_ahead ? bytes_for(reading.at_once * demands.threads) : 0;
    const double wanted = reading.is_probed     ? kAmpleBytes
                          : reading.readers > 1 ? bytes_for(static_cast<double>(reading.span.size(sweep)))
                                                : 0;
    const double bytes = std::max({least, std::min(std::max(wanted, ahead), kAmpleBytes), kTriflingBytes});
    const double scratch = scratch_bytes(field, field.page_size_, reading.home);
    costs[k] = {reading.home,           least + scratch, bytes,
                std::min(bytes, whole), scratch,         reading.is_probed && whole > kAmpleBytes / 4};
  }
  share_ample_bytes(costs);
  return costs;
}

void FieldGraph::settle(const std::vector<Cost>& costs, const std::function<void(size_t)>& on_made) {
  for (size_t k = 0; k < fields_.size(); ++k) {
    fields_[k]->cut_into_pages(costs[k].home, costs[k].is_read_across);
    fields_[k]->most_kept_ = static_cast<size_t>(costs[k].bytes) / sizeof(float);
    fields_[k]->on_made_ = on_made;
  }
}

std::set<Field*> FieldGraph::with_readers(std::set<Field*> fields) const {
  for (const std::unique_ptr<Field>& field : fields_) {
    std::vector<Field*> inputs = field->probes();
    for (const Need& need : field->needs({{}, {1, 1, 1}})) inputs.push_back(need.field);
    if (std::ranges::any_of(inputs, [&](Field* input) { return fields.contains(input); })) fields.insert(field.get());
  }
  return fields;
}

}  // namespace nb
