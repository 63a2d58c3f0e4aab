#include "image/vdb.h"

#include "base/error.h"
#include "base/text.h"
#include "image/chunk_module.h"
#include "image/reporting.h"

namespace nb {
namespace {

const ChunkModule& vdb_module() {
  static const ChunkModule& module = load_chunk_module("noisebake-vdb.so", "OpenVDB");
  return module;
}

// The module seeks and reads back, so it works in a nameless file, which is then copied to a draft or a pipe alike.
class VdbWriter : public Writer {
 public:
  explicit VdbWriter(const Destination& to) : Writer(to.file, to.layout), scratch_(file().open_scratch()) {
    reporting(file(), [&] { grids_ = vdb_module().create(scratch_, layout(), false); });
  }

  void append(const Strip& strip) override {
    reporting(file(), [&] { grids_->write({.top = strip.first_row}, strip.packed); });
  }

  void finish() override {
    reporting(file(), [&] { grids_->close(); });
    std::string block(size_t{1} << 18U, '\0');
    size_t count = 0;
    for (uint64_t offset = 0; offset == 0 || count > 0; offset += block.size()) {
      reporting(file(), [&] { count = scratch_.read_at(offset, block); });
      file().write(std::string_view(block.data(), count));
    }
    scratch_ = {};
  }

 private:
  platform::File scratch_;
  std::unique_ptr<ChunkFile> grids_;
};

}  // namespace

void pack_vdb(const Layout& layout, Strip& strip) {
  const size_t stride = layout.row_bytes();
  strip.packed.clear();
  vdb_module().compress(layout, {strip.samples.data(), stride, layout.size[0], strip.samples.size() / stride},
                        strip.packed);
}

WriterPtr open_vdb(const Destination& to) { return std::make_unique<VdbWriter>(to); }

}  // namespace nb
