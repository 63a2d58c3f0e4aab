#include "gpu/opencl_backend.h"

#include <algorithm>
#include <chrono>
#include <mutex>

#include "base/text.h"
#include "gpu/kernel_source.h"
#include "gpu/opencl_program.h"
#include "plan/filter_reader.h"

namespace nb {
namespace {

// Chunks start small, and grow while they stay far below the two seconds after which a display driver resets.
constexpr size_t kFirstChunk = 4096;
constexpr size_t kLargestChunk = size_t{1} << 20U;
constexpr std::chrono::milliseconds kChunkTime{100};

using Buffer = Owned<cl_mem>;

struct DeviceTables {
  uint64_t serial = 0;
  std::vector<Buffer> axes{};
};

class OpenClBackend : public Backend {
 public:
  OpenClBackend(const Device& device, const Plan& plan, const std::vector<Encoding>& encodings, const Size3& subsamples)
      : device_(device),
        id_(static_cast<cl_device_id>(device.handle)),
        encodings_(encodings),
        filters_(plan.body->filters_sampled),
        batch_(filters_.empty() ? kLargestChunk : kLargestChunk / count_of(subsamples)),
        largest_buffer_(
            info_number<cl_ulong>(opencl().GetDeviceInfo, id_, cl_device_info{CL_DEVICE_MAX_MEM_ALLOC_SIZE})),
        context_(create("clCreateContext", opencl().CreateContext, opencl().ReleaseContext, nullptr, 1U, &id_, nullptr,
                        nullptr)),
        program_(build_program(context_.get(), device, kernel_source(plan, encodings, subsamples))),
        pool_(upload_pool(plan)) {}

  std::string name() const override { return "opencl (" + device_.name + ")"; }
  std::unique_ptr<Worker> make_worker() override;
  size_t batch_samples() const override { return batch_; }

 private:
  friend class OpenClWorker;

  Buffer allocate(cl_mem_flags flags, size_t bytes, void* content = nullptr) const {
    if (bytes > largest_buffer_) {
      throw Error(Exit::Device, {"this render needs a buffer of " + bytes_text(static_cast<double>(bytes)) +
                                     ", more than " + quote(device_.name) + " allows",
                                 {},
                                 "use --device cpu"});
    }
    return create("clCreateBuffer", opencl().CreateBuffer, opencl().ReleaseMemObject, context_.get(), flags, bytes,
                  content);
  }

  // A buffer may not be empty.
  Buffer upload(std::span<const uint32_t> words) const {
    uint32_t nothing = 0;
    return allocate(CL_MEM_READ_ONLY | CL_MEM_COPY_HOST_PTR, std::max<size_t>(words.size(), 1) * sizeof(uint32_t),
                    words.empty() ? &nothing : const_cast<uint32_t*>(words.data()));
  }

  // Each part is written from where it lies, so that the host never holds a second copy of a field.
  Buffer upload_pool(const Plan& plan) const {
    const DevicePool layout = lay_out_device_pool(plan);
    if (layout.field_starts.empty()) return upload(plan.pool);

    Buffer buffer = allocate(CL_MEM_READ_ONLY, layout.words * sizeof(uint32_t));
    const Owned<cl_command_queue> queue = make_queue();
    const auto write = [&](size_t first_word, std::span<const std::byte> bytes) {
      if (bytes.empty()) return;
      check_status(opencl().EnqueueWriteBuffer(queue.get(), buffer.get(), CL_TRUE, first_word * sizeof(uint32_t),
                                               bytes.size(), bytes.data(), 0, nullptr, nullptr),
                   "clEnqueueWriteBuffer");
    };
    write(0, std::as_bytes(std::span(plan.pool)));
    for (const auto& [field, start] : layout.field_starts)
      write(start, std::as_bytes(std::span(plan.fields[field].pixels->values)));

    // A blocking write may return before the device has the data, and the workers use other queues. A blocking read
    // behind it does wait.
    uint32_t word = 0;
    check_status(
        opencl().EnqueueReadBuffer(queue.get(), buffer.get(), CL_TRUE, 0, sizeof(word), &word, 0, nullptr, nullptr),
        "clEnqueueReadBuffer");
    return buffer;
  }

  Owned<cl_command_queue> make_queue() const {
    return create("clCreateCommandQueue", opencl().CreateCommandQueue, opencl().ReleaseCommandQueue, context_.get(),
                  id_, cl_command_queue_properties{0});
  }

  // Workers share one copy of a frame's tables.
  std::shared_ptr<const DeviceTables> tables_for(const AxisTables& tables) {
    const std::lock_guard lock(mutex_);
    if (tables_ && tables_->serial == tables.serial()) return tables_;
    const auto fresh = std::make_shared<DeviceTables>(DeviceTables{tables.serial()});
    for (size_t axis = 0; axis < 3; ++axis) fresh->axes.push_back(upload(tables.words(axis)));
    return tables_ = fresh;
  }

  const Device& device_;
  cl_device_id id_;
  std::vector<Encoding> encodings_;
  std::set<uint32_t> filters_;
  size_t batch_;
  size_t largest_buffer_;
  Owned<cl_context> context_;
  Owned<cl_program> program_;
  Buffer pool_;
  std::mutex mutex_;  // guards tables_, and lets one kernel run at a time
  std::shared_ptr<const DeviceTables> tables_;
};

// Each has a queue of its own, so that one thread's transfer and encoding overlap another's kernel.
class OpenClWorker : public Worker {
 public:
  explicit OpenClWorker(OpenClBackend& backend)
      : backend_(backend),
        queue_(backend.make_queue()),
        kernel_(create("clCreateKernel", api_.CreateKernel, api_.ReleaseKernel, backend.program_.get(), "bake")),
        faults_(backend.allocate(CL_MEM_READ_WRITE, backend.encodings_.size() * 2 * sizeof(cl_uint))),
        group_size_(std::min<size_t>(64, info_number<size_t>(api_.GetKernelWorkGroupInfo, kernel_.get(), backend.id_,
                                                             cl_kernel_work_group_info{CL_KERNEL_WORK_GROUP_SIZE}))) {
    for (const Encoding& encoding : backend.encodings_) sample_bytes_ += encoding.sample_bytes();
    const size_t bytes = std::min(backend.largest_buffer_, size_t{64} << 20U);
    largest_chunk_ = std::clamp<size_t>(bytes / sample_bytes_ / 4 * 4, 4, kLargestChunk);
    output_ = backend.allocate(CL_MEM_WRITE_ONLY, largest_chunk_ * sample_bytes_);
  }

  void render(const AxisTables& tables, Band band, std::span<BandOutput> outputs) override {
    const std::shared_ptr<const DeviceTables> on_device = backend_.tables_for(tables);
    const size_t width = tables.window().size[0];
    send_filtered(tables, band);
    for (size_t first = 0; first < band.rows * width;) {
      const size_t count = std::min({chunk_, largest_chunk_, band.rows * width - first});

      // One kernel runs at a time, which keeps its timing true. Only a GPU gains from a transfer beside it.
      std::unique_lock device_lock(backend_.mutex_);
      const auto start = std::chrono::steady_clock::now();
      launch(*on_device, {tables.stride(0), tables.stride(1), tables.stride(2), width, band.z, band.y + first / width,
                          first % width, count});
      collect_faults(first, outputs);
      const auto taken = std::chrono::steady_clock::now() - start;
      if (backend_.device_.is_gpu) device_lock.unlock();
      collect_samples(first, count, outputs);

      // Size the next chunk by how long this one took.
      if (taken > 2 * kChunkTime) chunk_ = std::max(chunk_ / 2, group_size_);
      if (taken < kChunkTime / 2 && count == chunk_) chunk_ *= 2;
      first += count;
    }
  }

 private:
  // Filters run on the CPU. They may run other plans on the device, so no lock is held meanwhile.
  void send_filtered(const AxisTables& tables, Band band) {
    band_ = band;
    if (filtered_ && backend_.filters_.empty()) return;
    const Size3& counts = tables.window().subsamples;
    const size_t width = tables.window().size[0];
    std::vector<float> planes(backend_.filters_.size() * count_of(counts) * band.rows * width);
    float* plane = planes.data();
    for (const uint32_t filter : backend_.filters_) {
      for (size_t k = 0; k < count_of(counts); ++k, plane += band.rows * width)
        read_band_part(tables, filter,
                       {band, 0, width, {k % counts[0], k / counts[0] % counts[1], k / counts[0] / counts[1]}}, plane,
                       width);
    }
    filtered_ = backend_.upload({reinterpret_cast<const uint32_t*>(planes.data()), planes.size()});
  }

  void launch(const DeviceTables& tables, const std::array<size_t, 8>& numbers) {
    // Clear the faults.
    std::vector<cl_uint> clean(backend_.encodings_.size() * 2, 0);
    for (size_t k = 0; k < clean.size(); k += 2) clean[k] = UINT32_MAX;
    check_status(api_.EnqueueWriteBuffer(queue_.get(), faults_.get(), CL_TRUE, 0, clean.size() * sizeof(cl_uint),
                                         clean.data(), 0, nullptr, nullptr),
                 "clEnqueueWriteBuffer");

    // Set the arguments, in the order that kernel_source.h gives.
    cl_uint index = 0;
    const auto set_buffer = [&](const Buffer& buffer) {
      cl_mem memory = buffer.get();
      check_status(api_.SetKernelArg(kernel_.get(), index++, sizeof(void*), static_cast<const void*>(&memory)),
                   "clSetKernelArg");
    };
    const auto set_number = [&](size_t number) {
      const auto word = static_cast<cl_uint>(number);
      check_status(api_.SetKernelArg(kernel_.get(), index++, sizeof(word), &word), "clSetKernelArg");
    };
    for (const Buffer& table : tables.axes) set_buffer(table);
    set_buffer(backend_.pool_);
    set_buffer(output_);
    set_buffer(faults_);
    for (const size_t number : numbers) set_number(number);
    set_buffer(filtered_);
    set_number(band_.y);
    set_number(band_.rows);

    // Start whole work groups. The last number is the count of samples.
    const size_t items = (numbers.back() + group_size_ - 1) / group_size_ * group_size_;
    check_status(
        api_.EnqueueNDRangeKernel(queue_.get(), kernel_.get(), 1, nullptr, &items, &group_size_, 0, nullptr, nullptr),
        "clEnqueueNDRangeKernel");
  }

  void read(const Buffer& buffer, size_t offset, size_t bytes, void* to) {
    check_status(api_.EnqueueReadBuffer(queue_.get(), buffer.get(), CL_TRUE, offset, bytes, to, 0, nullptr, nullptr),
                 "clEnqueueReadBuffer");
  }

  void collect_faults(size_t first, std::span<BandOutput> outputs) {
    std::vector<cl_uint> faults(outputs.size() * 2);
    read(faults_, 0, faults.size() * sizeof(cl_uint), faults.data());
    for (size_t e = 0; e < outputs.size(); ++e) {
      if (faults[2 * e] != UINT32_MAX)
        outputs[e].first_not_finite = std::min(outputs[e].first_not_finite, first + faults[2 * e]);
      outputs[e].clipped += faults[2 * e + 1];
    }
  }

  void collect_samples(size_t first, size_t count, std::span<BandOutput> outputs) {
    size_t offset = 0;
    for (size_t e = 0; e < outputs.size(); ++e) {
      const size_t bytes = backend_.encodings_[e].sample_bytes();
      read(output_, offset, count * bytes, outputs[e].bytes + first * bytes);
      offset += (count + 3) / 4 * 4 * bytes;
    }
  }

  const OpenClApi& api_ = opencl();
  OpenClBackend& backend_;
  Owned<cl_command_queue> queue_;
  Owned<cl_kernel> kernel_;
  Buffer faults_;
  Buffer output_{nullptr, nullptr};
  Buffer filtered_{nullptr, nullptr};
  Band band_;  // that filtered_ holds
  size_t group_size_;
  size_t sample_bytes_ = 0;     // over all encodings
  size_t largest_chunk_ = 0;    // the samples that fit output_; a multiple of 4
  size_t chunk_ = kFirstChunk;  // in samples
};

std::unique_ptr<Worker> OpenClBackend::make_worker() {
  const std::lock_guard lock(mutex_);
  return std::make_unique<OpenClWorker>(*this);
}

}  // namespace

std::unique_ptr<Backend> make_opencl_backend(const Device& device, const Plan& plan,
                                             const std::vector<Encoding>& encodings, const Size3& subsamples) {
  return std::make_unique<OpenClBackend>(device, plan, encodings, subsamples);
}

}  // namespace nb
