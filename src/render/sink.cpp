#include "render/sink.h"

#include <algorithm>
#include <cstring>

#include "cpu/cpu_backend.h"
#include "image/alpha.h"
#include "image/reduce.h"

namespace nb {
namespace {

// Puts each of `count` samples of `bytes` bytes into a wider sample.
void scatter(const uint8_t* from, size_t bytes, size_t count, uint8_t* to, size_t stride) {
  if (bytes == stride) return static_cast<void>(std::memcpy(to, from, bytes * count));
  for (size_t i = 0; i < count; ++i) std::memcpy(to + i * stride, from + i * bytes, bytes);
}

void cut_into_strips(const Target& target, std::span<const uint8_t> rows, std::vector<Strip>& strips) {
  const size_t length = strip_rows(target.layout.size[0]) * target.layout.row_bytes();
  strips.resize((rows.size() + length - 1) / length);
  for (size_t k = 0; k < strips.size(); ++k) {
    strips[k].samples = rows.subspan(k * length, std::min(length, rows.size() - k * length));
    if (target.format.pack != nullptr) target.format.pack(target.layout, strips[k]);
  }
}

}  // namespace

struct Sink::OpenFile {
  OutputFile* file = nullptr;
  Layout layout;
  WriterPtr writer;
  // Buffered rows, from `rows_written` on; and, for mips, each map's floats by face.
  Bytes rows;
  std::vector<std::vector<FloatImage>> floats;
  size_t rows_written = 0;
};

Sink::Sink(const Target& target, Feed feed, const Sweep& sweep, FileOpener open)
    : target_(target),
      feed_(std::move(feed)),
      sweep_(sweep),
      open_(std::move(open)),
      desks_(static_cast<size_t>(sweep.threads)) {}

Sink::~Sink() = default;

void Sink::prepare(const Piece& piece) {
  if (is_buffered()) return;
  Desk& desk = desks_[piece.thread];
  const Layout& layout = target_.layout;
  const size_t length = piece.band.rows * layout.row_bytes();
  if (feed_.stored.size() == 1)
    return cut_into_strips(target_, {piece.outputs[feed_.stored[0]].bytes, length}, desk.strips);
  desk.joined.resize(length);
  uint8_t* to = desk.joined.data();
  for (const size_t e : feed_.stored) {
    scatter(piece.outputs[e].bytes, sweep_.encodings[e].sample_bytes(), piece.band.rows * layout.size[0], to,
            layout.sample_bytes());
    to += sweep_.encodings[e].sample_bytes();
  }
  cut_into_strips(target_, desk.joined, desk.strips);
}

void Sink::deliver(const Piece& piece) {
  const Geometry& geometry = sweep_.geometry;
  const auto [number, sheet] = target_.locate(geometry, {piece.frame, piece.face, piece.band.z});
  std::unique_ptr<OpenFile>& file = files_[number];
  if (!file) {
    file = std::make_unique<OpenFile>();
    file->layout = target_.layout;
    file->layout.origin = target_.origin(geometry, number);
    open(number, *file);
  }
  if (is_buffered()) buffer(piece, sheet, *file);
  for (const Strip& strip : desks_[piece.thread].strips) file->writer->append(strip);
  if (piece.band.y + piece.band.rows < geometry.window.size[1]) return;
  if (sheet + 1 == target_.sheets_per_file(geometry)) {
    finish(*file);
    files_.erase(number);
  } else if (target_.atlas && (sheet + 1) % (*target_.atlas)[0] == 0 &&
             file->rows.size() < file->layout.rows() * file->layout.row_bytes()) {
    write_rows(*file);
  }
}

void Sink::open(size_t number, OpenFile& file) {
  const Layout& layout = file.layout;
  file.file = &open_(target_.path(sweep_.geometry, number), target_.format.seeks(layout));
  file.writer = target_.format.open({*file.file, layout, target_.format.name(), sweep_.threads});
  if (!is_buffered()) return;
  // An atlas needs only one row of its tiles at a time, unless the last row is to come first.
  const Window& window = sweep_.geometry.window;
  file.rows.resize((target_.is_mipped() || window.flip_y ? layout.rows() : window.size[1]) * layout.row_bytes());
  for (const size_t e : feed_.floats) {
    const size_t channels = sweep_.encodings[e].channels.size();
    file.floats.emplace_back(layout.faces,
                             FloatImage{layout.size, channels, std::vector<float>(count_of(layout.size) * channels)});
  }
}

void Sink::buffer(const Piece& piece, size_t sheet, OpenFile& file) const {
  const Layout& layout = file.layout;
  const Window& window = sweep_.geometry.window;
  const auto [columns, tile_rows] = target_.atlas.value_or(std::array<size_t, 2>{1, 0});
  const size_t tile_row = target_.atlas && window.flip_y ? tile_rows - 1 - sheet / columns : sheet / columns;
  for (size_t row = 0; row < piece.band.rows; ++row) {
    const size_t sample = (tile_row * window.size[1] + piece.band.y + row - file.rows_written) * layout.size[0] +
                          sheet % columns * window.size[0];
    uint8_t* to = &file.rows[sample * layout.sample_bytes()];
    for (const size_t e : feed_.stored) {
      const size_t bytes = sweep_.encodings[e].sample_bytes();
      scatter(piece.outputs[e].bytes + row * window.size[0] * bytes, bytes, window.size[0], to, layout.sample_bytes());
      to += bytes;
    }
    for (size_t k = 0; k < feed_.floats.size(); ++k) {
      FloatImage& face = file.floats[k][sample / count_of(layout.size)];
      const size_t bytes = window.size[0] * face.channels * sizeof(float);
      std::memcpy(&face.values[sample % count_of(layout.size) * face.channels],
                  piece.outputs[feed_.floats[k]].bytes + row * bytes, bytes);
    }
  }
}

void Sink::write_rows(OpenFile& file) const {
  std::vector<Strip> strips;
  cut_into_strips(target_, file.rows, strips);
  for (const Strip& strip : strips) file.writer->append(strip);
  file.rows_written += file.rows.size() / file.layout.row_bytes();
  std::ranges::fill(file.rows, 0);
}

// Each level is filtered from the floats of the one before: in linear light, and before normals are renormalised.
void Sink::put_levels(OpenFile& file) const {
  const Layout& layout = file.layout;
  AxisRules rules;
  for (size_t axis = 0; axis < 3; ++axis) rules[axis].wraps = sweep_.geometry.wraps(axis);
  for (size_t axis = 0; axis < 2 && target_.atlas; ++axis) rules[axis].panels = (*target_.atlas)[axis];
  for (size_t k = 0; k < feed_.floats.size(); ++k) {
    if (feed_.has_opacity[k]) std::ranges::transform(file.floats[k], file.floats[k].begin(), weighted_by_alpha);
  }

  for (size_t face = 0; face < layout.faces; ++face) {
    for (size_t level = 1; level < layout.levels; ++level) {
      const Size3 size = level_size(layout.size, level);
      Bytes samples(count_of(size) * layout.sample_bytes());
      uint8_t* to = samples.data();
      for (size_t k = 0; k < feed_.stored.size(); ++k) {
        Encoding encoding = sweep_.encodings[feed_.stored[k]];
        encoding.renormalise = true;
        FloatImage& image = file.floats[k][face];
        image = reduced(image, size, rules);
        const Bytes encoded =
            feed_.has_opacity[k] ? encode_image(unweighted(image), encoding) : encode_image(image, encoding);
        scatter(encoded.data(), encoding.sample_bytes(), count_of(size), to, layout.sample_bytes());
        to += encoding.sample_bytes();
      }
      file.writer->put({face, level, 0, samples});
    }
  }
}

void Sink::finish(OpenFile& file) const {
  if (target_.is_mipped()) put_levels(file);
  while (is_buffered() && file.rows_written < file.layout.rows()) write_rows(file);
  file.writer->finish();
  file.file->close();
}

}  // namespace nb
