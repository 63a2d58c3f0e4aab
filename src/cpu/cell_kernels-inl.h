// The kernel of cell_contents.cpp. Included once per instruction set, by kernels.cpp alone.
#include "cpu/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace nb::HWY_NAMESPACE {

// Divides each number by the columns, and the quotient by the rows. Lanes have no integer division, so it is done in
// floats, where the added half keeps a rounded quotient from falling short of a whole number.
inline void cell_coordinates(const CellBox& box, size_t first, size_t count, const Operand* out) {
  const Floats half = hn::Set(kFloats, 0.5F);
  Floats minus_sides[2];
  Floats inverses[2];
  for (size_t axis = 0; axis < 2; ++axis) {
    const auto side = static_cast<float>(axis == 0 ? box.columns : box.rows);
    minus_sides[axis] = hn::Set(kFloats, -side);
    inverses[axis] = hn::Set(kFloats, 1 / side);
  }
  const Ints corner[3] = {splat<Ints>(box.first[0]), splat<Ints>(box.first[1]), splat<Ints>(box.first[2])};
  uint32_t* const cells[3] = {out[0].words, out[1].words, out[2].words};

  Floats numbers = hn::Iota(kFloats, static_cast<float>(first));
  for (size_t i = 0; i < count; i += kLanes, numbers = nb_add(numbers, hn::Set(kFloats, static_cast<float>(kLanes)))) {
    Floats rest = numbers;
    for (size_t axis = 0; axis < 2; ++axis) {
      const Floats whole = nb_floor(nb_mul(nb_add(rest, half), inverses[axis]));
      store(nb_int_add(corner[axis], nb_to_int(nb_fma(whole, minus_sides[axis], rest))), cells[axis] + i);
      rest = whole;
    }
    store(nb_int_add(corner[2], nb_to_int(rest)), cells[2] + i);
  }
}

}  // namespace nb::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
