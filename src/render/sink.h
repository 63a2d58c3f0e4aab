// Takes a target's bands in order, and turns them into files.
#pragma once

#include "render/sweep.h"
#include "render/target.h"

namespace nb {

// Opens a file that the render will commit at its end.
using FileOpener = std::function<OutputFile&(const fs::path&, bool seeks)>;

// Which of the render's encodings feed a target: one for each map.
struct Feed {
  std::vector<size_t> stored{};
  std::vector<size_t> floats{};     // for mips
  std::vector<bool> has_opacity{};  // for mips
};

class Sink {
 public:
  Sink(const Target& target, Feed feed, const Sweep& sweep, FileOpener open);
  ~Sink();
  Sink(const Sink&) = delete;
  Sink& operator=(const Sink&) = delete;

  void prepare(const Piece& piece);
  void deliver(const Piece& piece);

 private:
  struct OpenFile;
  struct Desk {
    Bytes joined;
    std::vector<Strip> strips;
  };

  bool is_buffered() const { return target_.atlas || target_.is_mipped(); }
  void open(size_t number, OpenFile& file);
  void buffer(const Piece& piece, size_t sheet, OpenFile& file) const;
  void write_rows(OpenFile& file) const;
  void finish(OpenFile& file) const;
  void put_levels(OpenFile& file) const;

  const Target& target_;
  Feed feed_;
  const Sweep& sweep_;
  FileOpener open_;
  std::vector<Desk> desks_;  // by thread
  std::map<size_t, std::unique_ptr<OpenFile>> files_;
};

}  // namespace nb
