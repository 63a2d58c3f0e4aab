#include "image/deflate.h"

#include <zlib.h>

#include <new>

namespace nb {

void deflate_strip(std::span<const uint8_t> input, Effort effort, Bytes& out) {
  if (effort == Effort::Runs) return deflate_runs(input, out);
  z_stream stream{};
  const int level = effort == Effort::None ? 0 : effort == Effort::Best ? 9 : 1;
  if (deflateInit2(&stream, level, Z_DEFLATED, -15, 8, Z_DEFAULT_STRATEGY) != Z_OK) throw std::bad_alloc();
  const size_t start = out.size();
  out.resize(start + deflateBound(&stream, input.size()) + 64);
  stream.next_in = input.data();
  stream.avail_in = static_cast<uInt>(input.size());
  stream.next_out = &out[start];
  stream.avail_out = static_cast<uInt>(out.size() - start);
  deflate(&stream, Z_SYNC_FLUSH);
  out.resize(out.size() - stream.avail_out);
  deflateEnd(&stream);
}

}  // namespace nb
