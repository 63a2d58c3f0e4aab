#include "render/sweep.h"

#include <omp.h>

#include <algorithm>
#include <atomic>
#include <bit>
#include <cstring>

#include "cpu/cpu_backend.h"
#include "graph/leaves.h"

namespace nb {
namespace {

// What one thread keeps from band to band.
struct Desk {
  std::unique_ptr<Worker> worker;
  std::vector<Bytes> buffers;
  Piece piece;
};

// Exceptions cannot leave an OpenMP region. The first is kept, and the remaining work skipped.
class Failure {
 public:
  template <class Work>
  void guard(Work work) {
    try {
      if (!failed_) work();
    } catch (...) {
      if (!failed_.exchange(true)) error_ = std::current_exception();
    }
  }
  void rethrow() const {
    if (failed_) std::rethrow_exception(error_);
  }

 private:
  std::atomic<bool> failed_ = false;
  std::exception_ptr error_;
};

void render_piece(const Sweep& sweep, const AxisTables& tables, Desk& desk) {
  if (!desk.worker) desk.worker = sweep.backend.make_worker();
  desk.buffers.resize(sweep.encodings.size());
  desk.piece.outputs.clear();
  for (size_t e = 0; e < sweep.encodings.size(); ++e) {
    Bytes& buffer = desk.buffers[e];
    buffer.resize(
        std::max(buffer.size(), desk.piece.band.rows * tables.window().size[0] * sweep.encodings[e].sample_bytes()));
    desk.piece.outputs.push_back({buffer.data()});
  }
  desk.worker->render(tables, desk.piece.band, desk.piece.outputs);
}

}  // namespace

size_t strip_rows(size_t width) {
  return width <= 256 ? 128 : std::clamp<size_t>(std::bit_floor((size_t{1} << 19U) / width), 1, 64);
}

void run_sweep(const Sweep& sweep, const std::function<void(const Piece&)>& prepare,
               const std::function<void(const Piece&)>& deliver) {
  const Geometry& geometry = sweep.geometry;
  const Size3 size = geometry.window.size;
  const size_t rows =
      strip_rows(size[0]) * std::max<size_t>(sweep.backend.batch_samples() / (size[0] * strip_rows(size[0])), 1);
  const size_t per_slice = (size[1] + rows - 1) / rows;
  const size_t bands = per_slice * size[2];
  const auto threads = static_cast<int>(std::min(static_cast<size_t>(sweep.threads), bands));
  // Threads meet after this many bands, so that a failure ends a huge render at once.
  const size_t round = size_t{1024} * static_cast<size_t>(threads);
  std::vector<Desk> desks(static_cast<size_t>(threads));
  for (size_t sheet = 0; sheet < geometry.frames * geometry.faces; ++sheet) {
    Moment moment = geometry.moment(sheet / geometry.faces, sheet % geometry.faces);
    if (sweep.measure) moment.measured = sweep.measure(moment.time);
    const AxisTables tables(sweep.plan, geometry.window, moment, threads);
    for (size_t first = 0; first < bands; first += round) {
      const size_t end = std::min(first + round, bands);
      Failure failure;
#pragma omp parallel for ordered schedule(dynamic) num_threads(threads)
      for (size_t band = first; band < end; ++band) {
        const auto thread = static_cast<size_t>(omp_get_thread_num());
        Desk& desk = desks[thread];
        failure.guard([&] {
          const size_t y = band % per_slice * rows;
          desk.piece = {sheet / geometry.faces,
                        sheet % geometry.faces,
                        {y, band / per_slice, std::min(rows, size[1] - y)},
                        {},
                        thread};
          render_piece(sweep, tables, desk);
          if (prepare) prepare(desk.piece);
        });
#pragma omp ordered
        failure.guard([&] { deliver(desk.piece); });
      }
      failure.rethrow();
    }
  }
}

std::vector<FloatImage> collect(const Sweep& sweep, const std::function<void(const Piece&)>& inspect) {
  const Size3 window = sweep.geometry.window.size;
  const Size3 size = {window[0], window[1], window[2] * sweep.geometry.faces * sweep.geometry.frames};
  std::vector<FloatImage> images;
  for (const Encoding& encoding : sweep.encodings) {
    images.push_back({size, encoding.channels.size()});
    images.back().values.reserve(count_of(size) * encoding.channels.size());
  }
  run_sweep(sweep, {}, [&](const Piece& piece) {
    if (inspect) inspect(piece);
    for (size_t k = 0; k < images.size(); ++k) {
      std::vector<float>& values = images[k].values;
      const size_t count = piece.band.rows * size[0] * images[k].channels;
      values.resize(values.size() + count);
      std::memcpy(&values[values.size() - count], piece.outputs[k].bytes, count * sizeof(float));
    }
  });
  return images;
}

std::vector<FloatImage> collect_channels(const Plan& plan, const Geometry& geometry,
                                         const std::vector<double>& measured) {
  std::vector<Encoding> encodings;
  for (size_t k = 0; k < plan.body->outputs.size(); ++k) encodings.push_back({{k}});
  const auto backend = make_cpu_backend(plan, encodings, *instruction_sets().front());
  return collect({plan, encodings, geometry, *backend, 1, [&](double) { return measured; }});
}

}  // namespace nb
