// OpenSimplex2 and, as the spec's alternate, OpenSimplex2S, with the hash, gradients and scales of FastNoiseLite.
//
// Each lattice point adds a ramp under the fourth power of a squared radius less the squared distance. The lattice is
// that of simplex noise, so the point arrives skewed, and tiles in the same way. In 3D that lattice is two grids of
// cubes, one at the centres of the other, and points are chosen and hashed along the axes of those cubes.
#include "noise/family.h"
#include "noise/gradients.h"

namespace nb {
namespace {

struct OpenKernel {
  double squared_radius;
  double scale;  // that brings the sum within 1 of 0
};

OpenKernel open_kernel(const Site& site) {
  if (site.dims() == 2)
    return site.spec().alternate ? OpenKernel{2.0 / 3, 18.24196194486065} : OpenKernel{0.5, 99.83685446303647};
  return site.spec().alternate ? OpenKernel{0.75, 9.046026385208288} : OpenKernel{0.6, 32.69428253173828};
}

Value plain_seed(const Site& site) { return make_input(site.graph(), slot::kPlainSeed, Type::Int); }

Value open_hash(Value seed, const Values& cell) {
  constexpr std::array<uint32_t, 3> kPrimes = {501125321U, 1136930381U, 1720413743U};
  for (size_t axis = 0; axis < cell.size(); ++axis) seed = seed ^ (cell[axis] * kPrimes[axis]);
  const Value product = seed * 0x27D4EB2DU;
  return product ^ (product >> 15U);
}

// Negative within the kernel of the lattice point that lies `apart` from the sample.
Value beyond_kernel(const Site& site, const Values& apart) {
  Value excess = -open_kernel(site).squared_radius;
  for (const Value& part : apart) excess = fma(part, part, excess);
  return excess;
}

Value add_ramp(const Site& site, const Values& apart, const Values& gradient, Value sum) {
  const Value falloff = min(0.0, beyond_kernel(site, apart));
  const Value squared = falloff * falloff;
  return fma(squared * squared, dot(gradient, apart), sum);
}

// ---- 2D ----

Value with_sign_of(Value magnitude, Value other) { return from_bits(bits(magnitude) | (bits(other) & 0x80000000U)); }

// Of 128 draws, 120 go five times around 24 unit vectors, and the last 8 once around every third of them.
Values plane_gradient(Value hash) {
  // The angle from y towards x, in steps of 15 degrees: a half-integer between -12 and 12.
  const Value draw = to_float((hash >> 1U) & 127U) + 0.5;
  const Value steps = select(draw < 120.0, draw, draw * 3.0);
  const Value angle = fma(floor(fma(steps, 1.0 / 24, 0.5)), -24.0, steps);

  // Mirrored into one octant, it is one of three.
  const Value elevation = 6.0 - abs(angle);
  const Value off_diagonal = abs(abs(elevation) - 3.0);
  const auto one_of = [&](double near_diagonal, double between, double near_axis) {
    return select(off_diagonal < 1.0, near_diagonal, select(off_diagonal < 2.0, between, near_axis));
  };
  const Value longer = one_of(0.7933533403, 0.9238795325, 0.9914448614);
  const Value shorter = one_of(0.6087614290, 0.3826834324, 0.1305261922);
  const Value shallow = abs(elevation) < 3.0;
  return {with_sign_of(select(shallow, longer, shorter), angle),
          with_sign_of(select(shallow, shorter, longer), elevation)};
}

// The lattice points that can reach the sample, as steps from its cell.
std::vector<Values> plane_points(const Site& site) {
  const Value x = site.fraction()[0];
  const Value y = site.fraction()[1];
  if (!site.spec().alternate) return {{0.0, 0.0}, {1.0, 1.0}, {select(x < y, 0.0, 1.0), select(x < y, 1.0, 0.0)}};
  // The wider kernel reaches from the nearer of two neighbours, along each axis, of the diagonal's nearer end.
  const Value end = select(1.0 < x + y, 1.0, 0.0);
  const auto beside = [&](Value along, Value across) {
    return end + select(end < fma(along, 2.0, -across), 1.0, -1.0);
  };
  return {{0.0, 0.0}, {1.0, 1.0}, {beside(x, y), end}, {end, beside(y, x)}};
}

Value plane_sum(const Site& site) {
  constexpr double kUnskew = (3 - std::numbers::sqrt3) / 6;
  Value sum = 0.0;
  for (const Values& point : plane_points(site)) {
    const Values slanted = add_scaled(point, -1.0, site.fraction());
    const Values apart = add_scaled({1.0, 1.0}, (slanted[0] + slanted[1]) * -kUnskew, slanted);
    const Value hash = open_hash(plain_seed(site), site.neighbour({to_int(point[0]), to_int(point[1])}));
    sum = add_ramp(site, apart, plane_gradient(hash), sum);
  }
  return sum;
}

// ---- 3D ----

// Twice the gradient. The 64 draws are 16 fours of Perlin's table: his third, second and first by turns, then his last.
Values space_gradient(Value hash) {
  uint32_t fours = 3;
  for (uint32_t four = 15; four-- > 0;) fours = fours << 2U | (2 - four % 3);
  const Value four = operate(Op::ShiftRight, {fours, (hash >> 3U) & 30U}) & 3U;
  return edge_gradient((four << 2U) | ((hash >> 2U) & 3U), 3);
}

// One of the two grids of cubes. Point n of the second lies half a cube before point n of the first, along every axis.
// A skewed point s lies at (s.x + s.y + s.z) / 2 - s, so it belongs to the second grid when that sum is odd.
class CubeGrid {
 public:
  CubeGrid(const Site& site, bool is_second) : site_(site), is_second_(is_second) {
    // Count the grid's points from one beside the sample's cell.
    const Values cell = site.own_cell();
    const Value total = cell[0] + cell[1] + cell[2];
    lead_ = to_float(total & 1U) + (is_second ? 1.0 : 0.0);
    const Value half = (dot(site.fraction(), Values(3, 1.0)) + lead_) * 0.5;
    for (size_t axis = 0; axis < 3; ++axis) {
      const Value place = half - site.fraction()[axis];
      origin_.push_back((total >> 1U) - cell[axis]);
      nearest_.push_back(floor(place + 0.5));
      apart_.push_back(place - nearest_[axis]);
      toward_.push_back(select(apart_[axis] < 0.0, -1.0, 1.0));
    }
  }

  // How far the sample is from its nearest point along the axis.
  Value gap(size_t axis) const { return abs(apart_[axis]); }

  // A corner of the cube around the sample is named by conditions: along which axes it is across from the nearest.
  Value reaches(const Values& across) const { return beyond_kernel(site_, apart_from(across)) < 0.0; }
  Value add_corner(const Values& across, Value sum) const {
    Values point = nearest_;
    for (size_t axis = 0; axis < 3; ++axis) point[axis] = point[axis] + step(across, axis);
    return add_ramp(site_, apart_from(across), space_gradient(hash_of(point)), sum);
  }

 private:
  Value step(const Values& across, size_t axis) const { return select(across[axis], toward_[axis], 0.0); }

  Values apart_from(const Values& across) const {
    Values apart = apart_;
    for (size_t axis = 0; axis < 3; ++axis) apart[axis] = apart[axis] - step(across, axis);
    return apart;
  }

  Value seed_of(Value is_second) const {
    const Value seed = plain_seed(site_);
    return select(is_second, site_.spec().alternate ? seed + 1293373U : seed ^ 0xFFFFFFFFU, seed);
  }

  Value hash_of(const Values& point) const {
    Values number(3);
    if (wrap_of(site_.spec().periods) == Wrap::None) {
      for (size_t axis = 0; axis < 3; ++axis) number[axis] = origin_[axis] + to_int(point[axis]);
      return open_hash(seed_of(truth(is_second_)), number);
    }

    // Periods apply to the skewed point, and may carry it from one grid to the other.
    Values offset(3);
    for (size_t axis = 0; axis < 3; ++axis) offset[axis] = to_int(dot(point, Values(3, 1.0)) - lead_ - point[axis]);
    const Values cell = site_.neighbour(offset);
    const Value total = cell[0] + cell[1] + cell[2];
    for (size_t axis = 0; axis < 3; ++axis) number[axis] = ((total + 1U) >> 1U) - cell[axis];
    return open_hash(seed_of(equal(total & 1U, 1U)), number);
  }

  const Site& site_;
  bool is_second_;
  Value lead_;      // in half cubes along every axis, from the origin to the corner of the sample's cell
  Values origin_;   // the number of the point that the others are counted from; its top bit never reaches a gradient
  Values nearest_;  // the point that is nearest to the sample
  Values apart_;    // from there to the sample
  Values toward_;   // the signs of that
};

// The two nearest points of each grid. A third may barely reach the sample, and is left out, as in the original.
Value narrow_space_sum(const Site& site) {
  Value sum = 0.0;
  for (const bool is_second : {false, true}) {
    const CubeGrid grid(site, is_second);
    const Value along_x = (grid.gap(1) <= grid.gap(0)) & (grid.gap(2) <= grid.gap(0));
    const Value along_y = (!along_x) & (grid.gap(2) <= grid.gap(1));
    sum = grid.add_corner(Values(3, truth(false)), sum);
    sum = grid.add_corner({along_x, along_y, !(along_x | along_y)}, sum);
  }
  return sum;
}

// The corner across the axis where the condition holds, and elsewhere the corner opposite to that.
Values across_or_opposite(size_t axis, Value condition) {
  Values across(3, !condition);
  across[axis] = condition;
  return across;
}

// Of two opposite corners of a cube, only one can reach the sample. Where the corners across one axis of both grids
// reach it, the original leaves out the second grid's, and so does this.
Value wide_space_sum(const Site& site) {
  const CubeGrid first(site, false);
  const CubeGrid second(site, true);
  const Values nearest(3, truth(false));
  Value sum = second.add_corner(nearest, first.add_corner(nearest, 0.0));
  for (size_t axis = 0; axis < 3; ++axis) {
    const Values across = across_or_opposite(axis, truth(true));
    const Value first_reaches = first.reaches(across);
    sum = first.add_corner(across_or_opposite(axis, first_reaches), sum);
    sum = second.add_corner(across_or_opposite(axis, second.reaches(across) & !first_reaches), sum);
  }
  return sum;
}

Values open_simplex_evaluate(const Site& site) {
  const double scale = open_kernel(site).scale;
  if (site.dims() == 2) return site.partials(plane_sum(site) * scale);
  return site.partials((site.spec().alternate ? wide_space_sum(site) : narrow_space_sum(site)) * (scale / 2));
}

}  // namespace

Family open_simplex_family() { return {.evaluate = open_simplex_evaluate}; }

}  // namespace nb
