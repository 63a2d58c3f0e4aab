#include "filter/field.h"

#include <cstring>

#include "base/assert.h"

namespace nb {
namespace {

constexpr int64_t kOuterPageWidth = 128;
constexpr int64_t kWidthWhenReadAcross = 1024;
// A tiny tile may come round very often in one box.
constexpr size_t kMostPartsPutOff = 4096;
constexpr int64_t kLargestStrip = int64_t{1} << 19;

// The samples of a range that one page holds, along one axis.
struct PageRun {
  int64_t page;
  int64_t wrapped;
  int64_t first;
  int64_t count;
};

std::vector<PageRun> page_runs(const Cuts& cuts, int64_t first, int64_t end) {
  std::vector<PageRun> runs;
  for (int64_t at = first; at < end; at += runs.back().count) {
    const int64_t wrapped = cuts.wrapped(at);
    const int64_t page = cuts.page_of(wrapped);
    runs.push_back({page, wrapped, at, std::min(end - at, cuts.start_of(page + 1) - wrapped)});
  }
  return runs;
}

}  // namespace

void Field::cut_into_pages(const Box& home, bool is_read_across) {
  home_ = home;
  for (size_t axis = 0; axis < 3; ++axis)
    cuts_[axis] = {home.first[axis], home.end[axis], page_size_[axis], page_size_[axis], lattice_.period[axis]};
  if (page_size_[0] != kWholeRow) return;

  cuts_[0].step = std::max<int64_t>(home.end[0] - home.first[0], 1);
  if (is_read_across) cuts_[0].step = std::min(cuts_[0].step, kWidthWhenReadAcross);
  cuts_[0].outer_step = kOuterPageWidth;
  while (cuts_[1].step > 1 && cuts_[0].step * cuts_[1].step > kLargestStrip) cuts_[1].step /= 2;
}

void Field::forget_pages() {
  pages_.clear();
  by_number_.clear();
  kept_ = 0;
}

template <class Visit>
void Field::for_each_part(const Box& box, Visit visit) const {
  const std::vector<PageRun> columns = page_runs(cuts_[0], box.first[0], box.end[0]);
  const std::vector<PageRun> rows = page_runs(cuts_[1], box.first[1], box.end[1]);
  for (const PageRun& z : page_runs(cuts_[2], box.first[2], box.end[2])) {
    for (const PageRun& y : rows) {
      for (const PageRun& x : columns) {
        const Box wrapped{{x.wrapped, y.wrapped, z.wrapped},
                          {x.wrapped + x.count, y.wrapped + y.count, z.wrapped + z.count}};
        visit(Part{{x.page, y.page, z.page}, wrapped, {x.first, y.first, z.first}});
      }
    }
  }
}

// With the lock held. The memory of a page that is dropped serves the new one, unless someone is still reading it.
std::shared_ptr<Field::Page> Field::add_page(const Index3& number) {
  auto page = std::make_shared<Page>();
  page->number = number;
  for (size_t axis = 0; axis < 3; ++axis) {
    page->box.first[axis] = cuts_[axis].start_of(number[axis]);
    page->box.end[axis] = cuts_[axis].start_of(number[axis] + 1);
  }

  kept_ += page->box.count() * channels_;
  while (kept_ > most_kept_ && !pages_.empty() && pages_.back()->is_made) {
    const std::shared_ptr<Page>& oldest = pages_.back();
    kept_ -= oldest->box.count() * channels_;
    by_number_.erase(oldest->number);
    if (oldest->readers == 0) page->values = std::move(oldest->values);
    pages_.pop_back();
  }

  pages_.push_front(page);
  by_number_[number] = pages_.begin();
  return page;
}

Field::Found Field::find_or_make(const Index3& number) {
  std::unique_lock lock(mutex_);
  if (const auto known = by_number_.find(number); known != by_number_.end()) {
    pages_.splice(pages_.begin(), pages_, known->second);
    return {*known->second, (*known->second)->is_made};
  }

  const std::shared_ptr<Page> page = add_page(number);
  Found found(page, true);
  lock.unlock();
  try {
    page->values.reserve(page->box.count() * channels_);
    make(page->box, page->values.data());
    if (on_made_) on_made_(page->box.count());
  } catch (...) {
    page->failure = std::current_exception();
  }

  lock.lock();
  page->is_made = true;
  page_made_.notify_all();
  return found;
}

// Fields never need themselves, so threads cannot wait for one another in a ring.
void Field::help_with(const Page& page) const {
  for (const Need& need : needs(page.box)) need.field->prepare(need.box);
}

void Field::prepare(const Box& box) {
  std::vector<Found> underway;
  for_each_part(box, [&](const Part& part) {
    if (Found found = find_or_make(part.page); !found.is_made && underway.size() < kMostPartsPutOff)
      underway.push_back(std::move(found));
  });
  for (const Found& found : underway) {
    if (!found.page->is_made) help_with(*found.page);
  }
}

void Field::read(const Box& box, size_t channel, float* out, size_t row_stride) {
  NB_ASSERT(channel < channels_ && !box.is_empty());
  const auto copy = [&](const Page& page, const Part& part) {
    if (page.failure) std::rethrow_exception(page.failure);
    const float* const from = page.values.data() + channel * page.box.count() + page.box.offset_of(part.wrapped.first);
    const auto before = [&](size_t axis) { return static_cast<size_t>(part.first[axis] - box.first[axis]); };
    for (size_t z = 0; z < part.wrapped.size(2); ++z) {
      for (size_t y = 0; y < part.wrapped.size(1); ++y) {
        std::memcpy(out + ((before(2) + z) * box.size(1) + before(1) + y) * row_stride + before(0),
                    from + (z * page.box.size(1) + y) * page.box.size(0), part.wrapped.size(0) * sizeof(float));
      }
    }
  };

  const auto copy_when_made = [&](const Page& page, const Part& part) {
    if (!page.is_made) help_with(page);
    {
      std::unique_lock lock(mutex_);
      page_made_.wait(lock, [&] { return page.is_made.load(); });
    }
    copy(page, part);
  };

  // Pages that another thread is making are left for last.
  std::vector<std::pair<Found, Part>> underway;
  for_each_part(box, [&](const Part& part) {
    if (Found found = find_or_make(part.page); found.is_made) {
      copy(*found.page, part);
    } else if (underway.size() < kMostPartsPutOff) {
      underway.emplace_back(std::move(found), part);
    } else {
      copy_when_made(*found.page, part);
    }
  });
  for (const auto& [found, part] : underway) copy_when_made(*found.page, part);
}

}  // namespace nb
