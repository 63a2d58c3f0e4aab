// A smear whose flow is the same everywhere, so that all paths are one line.
#include <cmath>
#include <limits>
#include <set>

#include "filter/smear.h"
#include "filter/smear_kernels.h"
#include "filter/stencil.h"

namespace nb {
namespace {

// A longer line, in samples, is made of so many copies of a shorter one. Its cost then grows as a logarithm.
constexpr double kLongestLine = 128;
constexpr int kLineCopies = 16;

// From a line's start, in samples.
struct LinePoint {
  double x = 0;
  double y = 0;

  LinePoint operator*(double share) const { return {x * share, y * share}; }
  Index3 corner() const { return {static_cast<int64_t>(std::floor(x)), static_cast<int64_t>(std::floor(y)), 0}; }
  LinePoint past_corner() const { return {x - std::floor(x), y - std::floor(y)}; }
};
using LinePoints = std::vector<LinePoint>;

// The ends of a line, and where it crosses rows and columns of samples, as shares of its length.
std::vector<double> line_crossings(LinePoint end) {
  std::set<double> shares = {0, 1};
  for (const double length : {std::abs(end.x), std::abs(end.y)}) {
    for (int whole = 1; whole < length; ++whole) shares.insert(whole / length);
  }
  return {shares.begin(), shares.end()};
}

// Between crossings a bilinear blend is a parabola, for which Simpson's rule is exact.
Stencil mean_along(LinePoint end) {
  Stencil stencil;
  const auto add = [&](double share, double weight) {
    const Index3 corner = (end * share).corner();
    const auto [right, down] = (end * share).past_corner();
    stencil[{corner[0], corner[1]}] += weight * (1 - right) * (1 - down);
    stencil[{corner[0] + 1, corner[1]}] += weight * right * (1 - down);
    stencil[{corner[0], corner[1] + 1}] += weight * (1 - right) * down;
    stencil[{corner[0] + 1, corner[1] + 1}] += weight * right * down;
  };
  const std::vector<double> shares = line_crossings(end);
  for (size_t k = 1; k < shares.size(); ++k) {
    const double span = shares[k] - shares[k - 1];
    add(shares[k - 1], span / 6);
    add(shares[k - 1] + span / 2, span * 4 / 6);
    add(shares[k], span / 6);
  }

  // Rounding puts a crossing just beside its row, and the trace that this leaves would cost a whole tap.
  std::erase_if(stencil, [](const auto& tap) { return tap.second < 1e-12; });
  return stencil;
}

// Combines the input at some points. Each group of them is read as one box, so its points should lie close together.
class LinePointsField : public Field {
 public:
  LinePointsField(const FieldGraph& graph, Plane input, std::vector<LinePoints> groups, SmearCombine combine)
      : Field(input.lattice(), graph.usual_page(input.lattice())),
        input_(input),
        groups_(std::move(groups)),
        combine_(combine),
        kernels_(smear_kernels(graph.kernels())) {
    for (const LinePoints& group : groups_) point_count_ += group.size();
  }

  std::vector<Need> needs(const Box& box) const override {
    Box needed;
    for (const LinePoints& group : groups_) needed = needed.joined(box_for(group, box));
    return {{input_.field, needed}};
  }

 private:
  static Box box_for(const LinePoints& group, const Box& box) {
    Box needed;
    for (const LinePoint& point : group) {
      const Index3 step = point.corner();
      needed = needed.joined({{box.first[0] + step[0], box.first[1] + step[1], box.first[2]},
                              {box.end[0] + step[0] + 1, box.end[1] + step[1] + 1, box.end[2]}});
    }
    return needed;
  }

  void make(const Box& box, float* out) override {
    constexpr float kInfinity = std::numeric_limits<float>::infinity();
    const float extreme = combine_ == SmearCombine::Least ? kInfinity : -kInfinity;
    std::fill_n(out, box.count(), combine_ == SmearCombine::Mean ? 0 : extreme);
    for (const LinePoints& group : groups_) fold(group, box, out);
  }

  void fold(const LinePoints& group, const Box& box, float* out) const {
    const Box needed = box_for(group, box);
    const Scratch samples(needed.count());
    input_.read(needed, samples.data());

    std::vector<PathTap> taps;
    taps.reserve(group.size());
    for (const LinePoint& point : group) {
      const Index3 step = point.corner();
      const auto [right, down] = point.past_corner();
      const size_t offset = needed.offset_of({box.first[0] + step[0], box.first[1] + step[1], box.first[2]});
      taps.push_back({static_cast<std::ptrdiff_t>(offset), static_cast<float>(right), static_cast<float>(down)});
    }

    const StraightPath path{taps, needed.size(0), combine_, 1 / static_cast<float>(point_count_)};
    for (size_t row = 0; row < box.size(1); ++row)
      kernels_.fold_taps(path, &samples[row * needed.size(0)], box.size(0), out + row * box.size(0));
  }

  Plane input_;
  std::vector<LinePoints> groups_;
  size_t point_count_ = 0;
  SmearCombine combine_;
  SmearKernels kernels_;
};

Plane along_short_line(FieldGraph& graph, Plane input, LinePoint end, SmearCombine combine) {
  if (combine == SmearCombine::Mean) return stencilled(graph, input, mean_along(end));
  LinePoints points;
  for (const double share : line_crossings(end)) points.push_back(end * share);
  return graph.add<LinePointsField>(graph, input, std::vector<LinePoints>{points}, combine);
}

}  // namespace

Plane smeared_straight(FieldGraph& graph, Plane input, const Point& flow, SmearCombine combine) {
  LinePoint end{flow[0] / input.lattice().spacing[0], flow[1] / input.lattice().spacing[1]};
  if (end.x == 0 && end.y == 0) return input;

  int stages = 0;
  for (; std::max(std::abs(end.x), std::abs(end.y)) > kLongestLine; ++stages) end = end * (1.0 / kLineCopies);
  Plane result = along_short_line(graph, input, end, combine);
  for (; stages > 0; --stages) {
    std::vector<LinePoints> starts;
    starts.reserve(kLineCopies);
    for (int copy = 0; copy < kLineCopies; ++copy) starts.push_back({end * copy});
    result = graph.add<LinePointsField>(graph, result, std::move(starts), combine);
    end = end * kLineCopies;
  }
  return result;
}

}  // namespace nb
