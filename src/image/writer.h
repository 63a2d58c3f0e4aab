// What each format implements.
#pragma once

#include "image/layout.h"
#include "image/little_endian.h"
#include "image/output_file.h"

namespace nb {

// Whole rows, little-endian, with their channels interleaved.
struct Strip {
  std::span<const uint8_t> samples{};
  // What `pack` leaves for `append`.
  Bytes packed{};
  uint32_t checksum = 0;
};

// The slow part of encoding. It runs on any thread, in any order, and perhaps before the strip's file is open.
using Packer = void (*)(const Layout&, Strip&);

// Gets either every strip in order, or one pyramid; and then `finish`.
class Writer {
 public:
  Writer(OutputFile& file, const Layout& layout) : file_(file), layout_(layout) {}
  virtual ~Writer() = default;
  virtual void append(const Strip& strip) { file_.write(strip.samples); }
  virtual void append(const Pyramid& pyramid);
  virtual void finish() {}

 protected:
  OutputFile& file() const { return file_; }
  const Layout& layout() const { return layout_; }

 private:
  OutputFile& file_;
  const Layout& layout_;
};

using WriterPtr = std::unique_ptr<Writer>;

struct Destination {
  OutputFile& file;
  const Layout& layout;
  std::string format;
  int threads = 1;
};

WriterPtr open_raw(const Destination& to);
WriterPtr open_npy(const Destination& to);
WriterPtr open_nrrd(const Destination& to);
WriterPtr open_png(const Destination& to);
WriterPtr open_ktx2(const Destination& to);
WriterPtr open_dds(const Destination& to);
WriterPtr open_netpbm(const Destination& to);
WriterPtr open_dpx(const Destination& to);
WriterPtr open_ico(const Destination& to);
WriterPtr open_rla(const Destination& to);
WriterPtr open_with_module(const Destination& to);
void pack_nrrd(const Layout& layout, Strip& strip);
void pack_png(const Layout& layout, Strip& strip);
std::string rla_objection(const Layout& layout);

}  // namespace nb
