// What a noise's definition sees: a point as a whole cell and a fraction, and the seed, table and periods.
#pragma once

#include "graph/loop.h"
#include "noise/slots.h"

namespace nb {

// Definitions must take numbers, seeds and periods from here and not from the spec: one routine serves them all.
class Site {
 public:
  // `wanted` lists the derivatives that the routine is to return, and the spec must outlive the site.
  // With a cell word, what the cell's corners draw is read from that and not hashed.
  Site(Graph& graph, const NoiseSpec& spec, std::vector<Orders> wanted, std::optional<Value> cell_word = {});

  Graph& graph() const { return graph_; }
  const NoiseSpec& spec() const { return spec_; }
  size_t dims() const { return spec_.dims; }
  const Values& fraction() const { return fraction_; }
  const std::optional<Value>& cell_word() const { return cell_word_; }
  Value number(uint32_t which) const { return make_input(graph_, slot::kNumber + which); }
  // One of four words made from the seed. At seed 0, words 0 and 1 are 0, which gives the published noises.
  Value seed_word(uint32_t word) const { return make_input(graph_, slot::kSeed + word, Type::Int); }
  Value period(size_t row, size_t axis) const;
  // A word of the family's table.
  Value table_at(Value index) const { return read(index + make_input(graph_, slot::kTable, Type::Int)); }

  // The lattice point `offset` cells from the point's own, reduced by the periods.
  Values neighbour(const Values& offset) const;
  Values own_cell() const { return neighbour(Values(dims(), 0U)); }
  // The same, more cheaply, for offsets of 0 or 1 given as conditions.
  Values corner(const Values& upper) const;

  // 32 bits of which the highest few are well mixed, and 32 that all are.
  Value quick_hash(const Values& cell) const;
  Value full_hash(const Values& cell) const;

  bool wants_slopes() const { return wanted_ != std::vector<Orders>(1); }
  size_t output_count() const { return wanted_.size(); }
  // The value and derivatives that the routine is to return.
  Values partials(Value value) const;

 private:
  Values wrapped(Values cell) const;

  Graph& graph_;
  const NoiseSpec& spec_;
  std::vector<Orders> wanted_;
  std::optional<Value> cell_word_;
  Values cell_;      // one for each axis, not yet reduced by the periods
  Values fraction_;  // one for each axis
};

// Mixes the high bits of a hash into the low ones. Applied again, it gives another hash.
Value remix(Value hash);
// The word as a signed fraction in [-1/2, 1/2].
inline Value centred(Value word) { return to_float(word) * 0x1p-32; }
inline Value truth(bool holds) { return Value::literal(holds ? 1 : 0, Type::Bool); }
// floor(whole / n), given 1 / n. Exact for magnitudes below 2^22.
Value quotient(Value whole, Value inverse);
// The digits of `number` in `base`, lowest first.
Values digits(Value number, uint32_t base, size_t count);

}  // namespace nb
