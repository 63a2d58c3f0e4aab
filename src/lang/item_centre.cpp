#include "lang/item_centre.h"

#include <unordered_map>

namespace nb {
namespace {

constexpr size_t kMostAddends = 12;
constexpr int kDeepestAddend = 32;

// A constant plus multiples of nodes.
struct Multiples {
  double constant = 0;
  std::map<Id, double> factors{};

  Multiples plus(double factor, const Multiples& other) const {
    Multiples sum{constant + factor * other.constant, factors};
    for (const auto& [id, own] : other.factors) {
      const double added = factor * own;
      if (!(std::abs(sum.factors[id] += added) > 1e-12 * std::abs(added))) sum.factors.erase(id);
    }
    return sum;
  }
};

class CentreFinder {
 public:
  explicit CentreFinder(Value items)
      : graph_(*items.graph()), items_(items), round_(round_of_head(graph_, items.id())) {}

  Values run(const Values& body) {
    return values_in(graph_, graph_.rewrite(ids_in(graph_, body), [&](Id original, Node node) {
      if (!graph_.is_in_loop(original, round_)) return original;
      const bool is_sum = node.op == Op::Add || node.op == Op::Sub || node.op == Op::Fma;
      const Id id = graph_.add(std::move(node));
      return is_sum && cancels_the_point(multiples_in(id)) ? written(multiples_in(id)) : id;
    }));
  }

 private:
  Id centre(size_t axis) const { return item_result(items_, kItemCentre + axis).id(); }
  Id coordinate(size_t axis) const { return graph_[items_.id()].args[axis]; }

  bool cancels_the_point(const Multiples& sum) {
    bool has_centre = false;
    for (size_t axis = 0; axis + 1 < graph_[items_.id()].args.size(); ++axis) {
      if (!sum.factors.contains(centre(axis))) continue;
      has_centre = true;
      const auto remains = [&](const auto& addend) { return sum.factors.contains(addend.first); };
      if (std::ranges::any_of(multiples_in(coordinate(axis)).factors, remains)) return false;
    }
    return has_centre;
  }

  Id written(const Multiples& sum) {
    Value total = sum.constant;
    for (const auto& [id, factor] : sum.factors) total = fma(Value(graph_, id), factor, total);
    return total.id_in(graph_);
  }

  Multiples multiples_in(Id id, int depth = kDeepestAddend) {
    if (known_.contains(id)) return known_[id];
    std::optional<Multiples> sum = depth > 0 ? taken_apart(graph_[id], depth - 1) : std::nullopt;
    if (!sum || sum->factors.size() > kMostAddends) sum = Multiples{0, {{id, 1}}};
    return known_[id] = *sum;
  }

  std::optional<Multiples> taken_apart(const Node& node, int depth) {
    const auto arg = [&](size_t k) { return multiples_in(node.args[k], depth); };
    const auto constant = [&](size_t k) { return graph_.constant_of(node.args[k]); };
    switch (node.op) {
      case Op::Constant: return Multiples{node.number()};
      case Op::Add: return arg(0).plus(1, arg(1));
      case Op::Sub: return arg(0).plus(-1, arg(1));
      case Op::Neg: return Multiples{}.plus(-1, arg(0));
      case Op::Div:
        if (const auto divisor = constant(1)) return Multiples{}.plus(1 / *divisor, arg(0));
        return std::nullopt;
      case Op::Mul:
      case Op::Fma:
        for (size_t k = 0; k < 2; ++k) {
          if (const auto factor = constant(k))
            return (node.op == Op::Fma ? arg(2) : Multiples{}).plus(*factor, arg(1 - k));
        }
        return std::nullopt;
      case Op::Result: {
        const uint32_t axis = node.result_number();
        if (node.args[0] != items_.id() || axis >= kItemCentre) return std::nullopt;
        return multiples_in(coordinate(axis)).plus(-1, {0, {{centre(axis), 1}}});
      }
      default: return std::nullopt;
    }
  }

  Graph& graph_;
  Value items_;
  Id round_;
  std::unordered_map<Id, Multiples> known_;
};

}  // namespace

Values with_exact_centres(Value items, const Values& body) { return CentreFinder(items).run(body); }

}  // namespace nb
