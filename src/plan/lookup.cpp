#include "plan/lookup.h"

#include "plan/opacity.h"

namespace nb {
namespace {

// In texels. Nearer than this to a texel's centre is on it: the rest is rounding, which must not mix in a neighbour.
constexpr double kOnTexel = 0x1p-30;

// The texels around a coordinate, along one axis. Offset 0 is the last one at or before it.
class TexelLine {
 public:
  TexelLine(const LookupAxis& axis, Value place, bool nearest)
      : axis_(axis), last_(static_cast<double>(axis.texels - 1)), period_(static_cast<double>(axis.period())) {
    // One texel past a clamped edge, the slope has died away too.
    if (is_clamped()) place = clamp(place, -1.0, last_ + 1);
    first_ = floor(nearest ? place : place + kOnTexel);
    if (!nearest) fraction_ = select(place - first_ < kOnTexel, 0.0, place - first_);
    if (is_clamped()) return;

    // Just below a whole period, a coordinate may have been rounded up to it.
    const double past_end = nearest && !axis.corners ? period_ - 1 : 0;
    first_ = select(first_ < 0.0, period_ - 1, select(first_ < period_, first_, past_end));
  }

  // How far the coordinate lies from offset 0 towards offset 1.
  Value fraction() const { return fraction_; }

  Value index(int offset) const {
    Value at = unfolded(offset);
    if (axis_.beyond == Beyond::Mirror) at = min(at, (axis_.corners ? period_ : period_ - 1) - at);
    return to_int(confine(at, 0.0, last_));
  }

  // 1 if the step from this offset to the next is part of the image, and 0 past a clamped edge.
  Value has_step(int offset) const {
    if (!is_clamped()) return 1.0;
    return select((unfolded(offset) >= 0.0) & (unfolded(offset) < last_), 1.0, 0.0);
  }

 private:
  bool is_clamped() const { return axis_.beyond == Beyond::Clamp; }

  Value unfolded(int offset) const {
    if (is_clamped()) return first_ + static_cast<double>(offset);
    Value at = first_;
    for (int k = 0; k < offset; ++k) at = select(at < period_ - 1, at + 1.0, 0.0);
    for (int k = 0; k > offset; --k) at = select(at > 0.0, at - 1.0, period_ - 1);
    return at;
  }

  LookupAxis axis_;
  double last_;
  double period_;
  Value first_;
  Value fraction_;
};

// Slopes are taken at the texels and then blended as values are, which makes them centred and continuous.
class TexelBlender {
 public:
  TexelBlender(const LookupSpec& spec, const Values& place, const TexelReader& read_texel)
      : spec_(spec),
        lines_{TexelLine(spec.axes[0], place[0], spec.nearest), TexelLine(spec.axes[1], place[1], spec.nearest)},
        read_texel_(read_texel) {}

  Value run() const {
    if (spec_.nearest) return texel(spec_.channel, {0, 0});
    const auto corner = [&](const Offsets& at) {
      return Weighted{differenced(at, {spec_.axes[0].order, spec_.axes[1].order}), weight(at)};
    };
    const auto row = [&](int y) { return blend(corner({0, y}), corner({1, y}), lines_[0].fraction()); };
    const Weighted upper = row(0);
    return blend(upper, row(1), lines_[1].fraction()).value;
  }

 private:
  using Offsets = std::array<int, 2>;
  struct Weighted {
    Value value;
    Value weight;
  };

  Value texel(uint32_t channel, const Offsets& at) const {
    return read_texel_({spec_.image, channel}, {lines_[0].index(at[0]), lines_[1].index(at[1])});
  }

  Value weight(const Offsets& at) const { return spec_.opacity ? opacity_weight(texel(*spec_.opacity, at)) : 1.0; }

  // The mean of the steps to both neighbours. One that is missing or cannot be seen leaves the slope to the other.
  Value differenced(const Offsets& at, std::array<int, 2> orders) const {
    if (orders[0] == 0 && orders[1] == 0) return texel(spec_.channel, at);
    const size_t axis = orders[0] > 0 ? 0 : 1;
    --orders[axis];

    const Value here = differenced(at, orders);
    Values steps;
    Values shares;
    for (const int side : {-1, 1}) {
      Offsets beside = at;
      beside[axis] += side;
      const Value there = differenced(beside, orders);
      const Value visible = min(1.0, weight(beside) / weight(at));
      steps.push_back(side > 0 ? there - here : here - there);
      shares.push_back(lines_[axis].has_step(std::min(at[axis], beside[axis])) * visible);
    }
    return (steps[0] * shares[0] + steps[1] * shares[1]) * (1.0 / max(1.0, shares[0] + shares[1]));
  }

  // On a texel the result is that texel, bit for bit, whatever lies beside it.
  Weighted blend(const Weighted& a, const Weighted& b, Value fraction) const {
    const Value is_on_texel = equal(fraction, 0.0);
    if (!spec_.opacity) return {select(is_on_texel, a.value, lerp(a.value, b.value, fraction)), 1.0};

    // Weights differ by up to 2^32, so lerp's subtraction would lose the smaller.
    const Value of_a = a.weight * (1.0 - fraction);
    const Value of_b = b.weight * fraction;
    const Value total = of_a + of_b;
    return {select(is_on_texel, a.value, fma(a.value, of_a / total, b.value * (of_b / total))), total};
  }

  const LookupSpec& spec_;
  std::array<TexelLine, 2> lines_;
  const TexelReader& read_texel_;
};

}  // namespace

Value look_up(const LookupSpec& spec, const Values& place, const TexelReader& read_texel) {
  return TexelBlender(spec, place, read_texel).run();
}

}  // namespace nb
