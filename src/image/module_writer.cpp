// Feeds the image module from a thread of its own, so that loading and compressing overlap evaluation.
#include <condition_variable>
#include <deque>
#include <thread>

#include "base/assert.h"
#include "base/error.h"
#include "base/text.h"
#include "image/levels.h"
#include "image/module.h"
#include "image/reduce.h"

namespace nb {
namespace {

constexpr size_t kQueuedBytes = size_t{32} << 20U;

// Codecs take one level after another, so the levels from 1 on wait in a nameless file until level 0 is done.
class WaitingLevels {
 public:
  explicit WaitingLevels(const Destination& to)
      : layout_(to.layout), places_(to.layout, end_to_end(to.layout)), scratch_(to.file.open_scratch()) {}

  void put(const LevelRows& rows) {
    scratch_.write_at(places_.claim(rows), {reinterpret_cast<const char*>(rows.samples.data()), rows.samples.size()});
  }

  // Hands them all to `take`, in order, in portions of whole rows.
  void read_back(const std::function<void(Bytes)>& take) const {
    constexpr size_t kPortionBytes = size_t{1} << 20U;
    NB_ASSERT(places_.is_complete());
    for (size_t level = 1; level < layout_.levels; ++level) {
      const size_t row_bytes = level_size(layout_.size, level)[0] * layout_.sample_bytes();
      const size_t portion = std::max<size_t>(kPortionBytes / row_bytes, 1) * row_bytes;
      const size_t length = face_bytes(layout_, level);
      for (size_t done = 0; done < length; done += portion) {
        Bytes rows(std::min(portion, length - done));
        const size_t count =
            scratch_.read_at(places_.start(0, level) + done, {reinterpret_cast<char*>(rows.data()), rows.size()});
        NB_ASSERT(count == rows.size());
        take(std::move(rows));
      }
    }
  }

 private:
  // For the one face that these formats hold. Level 0 takes no room.
  static LevelStarts end_to_end(const Layout& layout) {
    std::vector<uint64_t> starts(layout.levels);
    for (size_t level = 2; level < layout.levels; ++level)
      starts[level] = starts[level - 1] + face_bytes(layout, level - 1);
    return {starts};
  }

  const Layout& layout_;
  LevelPlaces places_;
  platform::File scratch_;
};

class ModuleWriter : public Writer {
 public:
  explicit ModuleWriter(const Destination& to)
      : Writer(to.file, to.layout),
        format_(to.format),
        threads_(to.threads),
        waiting_(to.layout.levels > 1 ? std::make_unique<WaitingLevels>(to) : nullptr),
        thread_([this] { run_codec(); }) {}
  ModuleWriter(const ModuleWriter&) = delete;
  ModuleWriter& operator=(const ModuleWriter&) = delete;
  ~ModuleWriter() override { end(State::Abandoned); }

  void append(const Strip& strip) override { enqueue({strip.samples.begin(), strip.samples.end()}); }

  void put(const LevelRows& rows) override {
    NB_ASSERT(waiting_ != nullptr);
    try {
      waiting_->put(rows);
    } catch (const std::system_error& error) {
      fail_io("write", file().path(), error.code().message());
    }
  }

  void finish() override {
    try {
      if (waiting_) waiting_->read_back([&](Bytes rows) { enqueue(std::move(rows)); });
    } catch (const std::system_error& error) {
      fail_io("write", file().path(), error.code().message());
    }
    end(State::Finished);
    if (failure_) rethrow();
  }

 private:
  enum class State : uint8_t { Open, Finished, Abandoned };

  // Waits while the codec is far behind.
  void enqueue(Bytes rows) {
    if (rows.empty()) return;
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return queued_bytes_ < kQueuedBytes || failure_; });
    if (failure_) rethrow();
    queued_bytes_ += rows.size();
    queue_.push_back(std::move(rows));
    changed_.notify_all();
  }

  void end(State state) {
    if (!thread_.joinable()) return;
    {
      const std::lock_guard lock(mutex_);
      state_ = state;
    }
    changed_.notify_all();
    thread_.join();
  }

  [[noreturn]] void rethrow() const {
    try {
      std::rethrow_exception(failure_);
    } catch (const std::invalid_argument& refusal) {
      fail({}, "'" + printable(file().path().string()) + "': " + refusal.what());
    } catch (const std::runtime_error& failure) {
      fail_io("write", file().path(), failure.what());
    }
  }

  // Empty once the writer has ended.
  Bytes dequeue() {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return !queue_.empty() || state_ != State::Open; });
    if (queue_.empty() || state_ == State::Abandoned) return {};
    Bytes rows = std::move(queue_.front());
    queue_.pop_front();
    queued_bytes_ -= rows.size();
    changed_.notify_all();
    return rows;
  }

  void run_codec() {
    try {
      const auto output = image_module().create(file().handle(), format_, layout(), threads_);
      for (Bytes rows = dequeue(); !rows.empty(); rows = dequeue()) output->write_rows(rows);
      if (state_ == State::Abandoned) return;
      output->close();
    } catch (...) {
      const std::lock_guard lock(mutex_);
      failure_ = std::current_exception();
      changed_.notify_all();
    }
  }

  std::string format_;
  int threads_;
  std::unique_ptr<WaitingLevels> waiting_;  // null without mips

  // Shared with the codec's thread, under the mutex.
  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<Bytes> queue_;
  size_t queued_bytes_ = 0;  // the sum over `queue_`
  State state_ = State::Open;
  std::exception_ptr failure_;

  std::thread thread_;  // last, so that it starts once the rest is ready
};

}  // namespace

WriterPtr open_with_module(const Destination& to) { return std::make_unique<ModuleWriter>(to); }

}  // namespace nb
