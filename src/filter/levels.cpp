#include "filter/levels.h"

#include "filter/levels_kernels.h"
#include "filter/statistics.h"

namespace nb {
namespace {

class MappedField : public Field {
 public:
  MappedField(const FieldGraph& graph, Plane input, const Summary& table, ValueMap map)
      : Field(input.lattice(), graph.usual_page(input.lattice())), input_(input), table_(table), map_(map) {}

  std::vector<Need> needs(const Box& box) const override {
    return {{table_.plane.field, table_.box}, {input_.field, box}};
  }

 private:
  void make(const Box& box, float* out) override {
    const Scratch table(table_.box.count());
    table_.plane.read(table_.box, table.data());
    input_.read(box, out);
    map_(table.data(), box.count(), out);
  }

  Plane input_;
  Summary table_;
  ValueMap map_;
};

}  // namespace

Plane levelled(FieldGraph& graph, Plane input) {
  return graph.add<MappedField>(graph, input, image_bounds(graph, input), levels_kernels(graph.kernels()).stretch);
}

Plane equalized(FieldGraph& graph, Plane input) {
  return graph.add<MappedField>(graph, input, image_quantiles(graph, input), levels_kernels(graph.kernels()).rank);
}

}  // namespace nb
