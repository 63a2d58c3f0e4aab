// Samples with no header, and what other writers share with them.
#include "image/writer.h"

namespace nb {

void Writer::append(const Pyramid& pyramid) {
  for (const auto& face : pyramid) {
    for (const Bytes& level : face) file_.write(level);
  }
}

WriterPtr open_raw(const Destination& to) { return std::make_unique<Writer>(to.file, to.layout); }

}  // namespace nb
