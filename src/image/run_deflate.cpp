// A deflate encoder (RFC 1951) with Huffman codes and long runs, but no search for matches: filtered noise has few.
// It decides on eight bytes at a time, which avoids the branches that make zlib's Z_RLE several times slower.
#include <algorithm>
#include <bit>
#include <cstring>
#include <queue>

#include "image/deflate.h"

namespace nb {
namespace {

constexpr size_t kSymbols = 286;
constexpr size_t kEndOfBlock = 256;
constexpr size_t kLongestRun = 256;
constexpr size_t kBlockBytes = size_t{1} << 18U;
constexpr uint32_t kLongestCode = 14;  // four of them, and the bits left over, fit one word

using Counts = std::array<uint32_t, kSymbols>;

struct Code {
  uint32_t bits = 0;
  uint32_t length = 0;
};

class BitWriter {
 public:
  explicit BitWriter(uint8_t* out) : out_(out) {}
  uint8_t* end() const { return out_; }

  void add(Code code) {
    held_ |= uint64_t{code.bits} << count_;
    count_ += code.length;
  }

  // Always stores a whole word, so the buffer needs room past its end.
  void flush() {
    std::memcpy(out_, &held_, sizeof(held_));
    out_ += count_ / 8;
    held_ >>= count_ & ~7U;
    count_ %= 8;
  }

  void put(Code code) {
    add(code);
    flush();
  }

  void align() { put({0, (8 - count_) % 8}); }

 private:
  uint8_t* out_;
  uint64_t held_ = 0;   // bits not yet passed, the first lowest
  uint32_t count_ = 0;  // of those; under 8 after a flush
};

// A run's symbol, and its extra bits.
std::pair<size_t, Code> run_symbol(size_t length) {
  const auto excess = static_cast<uint32_t>(length - 3);
  const uint32_t extra = static_cast<uint32_t>(std::bit_width(excess | 4U)) - 3;
  return {257 + 4 * extra + (excess >> extra), {excess & ((1U << extra) - 1), extra}};
}

// Huffman's code. Flattening the counts shortens the longest.
Counts code_lengths(Counts counts) {
  while (true) {
    // Join the two rarest nodes until one is left.
    using Entry = std::pair<uint32_t, size_t>;
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> rarest;
    for (size_t symbol = 0; symbol < kSymbols; ++symbol) {
      if (counts[symbol] > 0) rarest.emplace(counts[symbol], symbol);
    }
    std::vector<size_t> parents(kSymbols);
    while (rarest.size() > 1) {
      uint32_t total = 0;
      for (int child = 0; child < 2; ++child, rarest.pop()) {
        total += rarest.top().first;
        parents[rarest.top().second] = parents.size();
      }
      rarest.emplace(total, parents.size());
      parents.push_back(0);
    }

    // A symbol's length is its depth in that tree.
    Counts lengths{};
    for (size_t symbol = 0; symbol < kSymbols; ++symbol) {
      for (size_t node = symbol; parents[node] != 0; node = parents[node]) ++lengths[symbol];
    }
    if (std::ranges::max(lengths) <= kLongestCode) return lengths;
    for (uint32_t& count : counts) count = (count + 3) / 4;
  }
}

// Deflate packs a code with its highest bit first.
Code reversed(uint32_t bits, uint32_t length) {
  Code code{0, length};
  for (uint32_t k = 0; k < length; ++k) code.bits = code.bits << 1U | (bits >> k & 1U);
  return code;
}

std::array<Code, kSymbols> write_header(BitWriter& out, const Counts& lengths) {
  // A dynamic block with every symbol and two distances, whose code lengths are themselves four bits each.
  out.put({4U | (kSymbols - 257) << 3U | 1U << 8U | 15U << 13U, 17});
  for (int symbol = 0; symbol < 19; ++symbol) out.put({symbol < 3 ? 0U : 4U, 3});
  for (const uint32_t length : lengths) out.put(reversed(length, 4));
  for (int distance = 0; distance < 2; ++distance) out.put(reversed(1, 4));

  // The codes that those lengths imply (RFC 1951, 3.2.2).
  std::array<Code, kSymbols> codes{};
  for (uint32_t length = 1, next = 0; length <= kLongestCode; ++length, next *= 2) {
    for (size_t symbol = 0; symbol < kSymbols; ++symbol) {
      if (lengths[symbol] == length) codes[symbol] = reversed(next++, length);
    }
  }
  return codes;
}

// The block as groups of eight bytes, runs of the byte before, and the bytes left at the end.
template <class Group, class Run, class Single>
void scan(std::span<const uint8_t> block, Group group, Run run, Single single) {
  const uint8_t* at = block.data();
  const uint8_t* const end = at + block.size();
  single(*at++);
  while (end - at >= 8) {
    size_t length = 0;
    while (length < kLongestRun && end - (at + length) >= 8 && std::memcmp(at + length, at + length - 1, 8) == 0)
      length += 8;
    if (length > 0) run(length);
    if (length == 0) group(at);
    at += std::max<size_t>(length, 8);
  }
  while (at < end) single(*at++);
}

BitWriter write_block(BitWriter out, std::span<const uint8_t> block) {
  // Count the symbols. Neighbours count in tables of their own, so that equal bytes do not wait for each other.
  std::array<Counts, 8> tallies{};
  scan(
      block,
      [&](const uint8_t* bytes) {
        for (size_t k = 0; k < 8; ++k) ++tallies[k][bytes[k]];
      },
      [&](size_t length) { ++tallies[0][run_symbol(length).first]; }, [&](uint8_t byte) { ++tallies[0][byte]; });
  Counts counts{};
  counts[kEndOfBlock] = 1;
  for (const Counts& tally : tallies) std::ranges::transform(counts, tally, counts.begin(), std::plus());

  // Choose their codes, and declare them.
  BitWriter header = out;
  const std::array<Code, kSymbols> codes = write_header(header, code_lengths(counts));
  out = header;  // `out` never has its address taken, and so stays in registers

  // Go through the block again, and write it.
  const auto group = [&](const uint8_t* bytes) {
    for (size_t k = 0; k < 8; ++k) {
      out.add(codes[bytes[k]]);
      if (k % 4 == 3) out.flush();
    }
  };
  const auto run = [&](size_t length) {
    const auto [symbol, extra] = run_symbol(length);
    out.add(codes[symbol]);
    out.put({extra.bits, extra.length + 1});  // the last bit is the distance, 1
  };
  scan(block, group, run, [&](uint8_t byte) { out.put(codes[byte]); });
  out.put(codes[kEndOfBlock]);
  return out;
}

}  // namespace

void deflate_runs(std::span<const uint8_t> input, Bytes& out) {
  thread_local Bytes buffer(kBlockBytes * 2);
  for (size_t at = 0; at < input.size(); at += kBlockBytes) {
    BitWriter writer =
        write_block(BitWriter(buffer.data()), input.subspan(at, std::min(kBlockBytes, input.size() - at)));
    // An empty stored block brings the stream to a whole byte.
    writer.put({0, 3});
    writer.align();
    writer.put({0xFFFF0000U, 32});
    out.insert(out.end(), buffer.data(), writer.end());
  }
}

}  // namespace nb
