// The surface of a mesh, at the samples of its UV layout or of a picture of it.
#include "domain/mesh_texels.h"
#include "domain/surface.h"
#include "graph/leaves.h"

namespace nb {
namespace {

// A quantity that is linear over a triangle. A point's `weights` are those of the second and the third corner.
struct OverTriangle {
  Values first;
  std::array<Values, 2> steps;

  Values at(const Values& weights) const {
    return add_scaled(steps[1], weights[1], add_scaled(steps[0], weights[0], first));
  }
  Values change_with(const Values& weights) const {
    return add_scaled(steps[1], weights[1], scaled(steps[0], weights[0]));
  }
};

Value reciprocal_or_zero(Value x) { return select(abs(x) > 1e-36, 1.0 / x, 0.0); }

Value twice_area(const OverTriangle& place) {
  return place.steps[0][0] * place.steps[1][1] - place.steps[0][1] * place.steps[1][0];
}

// How the weights change with an offset on the image.
Values weights_for(const OverTriangle& place, const Values& offset) {
  const auto& [second, third] = place.steps;
  return scaled({offset[0] * third[1] - offset[1] * third[0], offset[1] * second[0] - offset[0] * second[1]},
                reciprocal_or_zero(twice_area(place)));
}

// Those of the triangle's nearest point, for padding lies outside it.
Values weights_nearest(const OverTriangle& place, const Values& offset) {
  Values weights = weights_for(place, offset);
  const Value is_inside =
      (weights[0] >= 0.0) & (weights[1] >= 0.0) & (weights[0] + weights[1] <= 1.0) & (abs(twice_area(place)) > 0.0);

  Value least = select(is_inside, -1.0, 1e36);
  const std::array<Values, 3> corners = {Values{0.0, 0.0}, {1.0, 0.0}, {0.0, 1.0}};
  for (size_t k = 0; k < 3; ++k) {
    const Values edge_weights = add_scaled(corners[k], -1.0, corners[(k + 1) % 3]);
    const Values edge = place.change_with(edge_weights);
    const Values from_corner = add_scaled(place.change_with(corners[k]), -1.0, offset);
    const Value along = saturate(dot(from_corner, edge) * reciprocal_or_zero(dot(edge, edge)));
    const Values gap = add_scaled(edge, -along, from_corner);
    const Value is_nearer = dot(gap, gap) < least;
    least = select(is_nearer, dot(gap, gap), least);
    for (size_t w = 0; w < 2; ++w)
      weights[w] = select(is_nearer, fma(edge_weights[w], along, corners[k][w]), weights[w]);
  }
  return weights;
}

// How the weights change with a step in the solid. What leaves the triangle's plane changes nothing.
Values weights_for_step(const OverTriangle& position, const Values& step) {
  const auto& [second, third] = position.steps;
  const Values area = cross(second, third);
  return scaled({dot(step, cross(third, area)), dot(step, cross(area, second))}, reciprocal_or_zero(dot(area, area)));
}

// The record of the triangle that a sample lies on.
class TriangleRecord {
 public:
  TriangleRecord(Graph& graph, const SamplingSpec& sampling, InputFields& fields)
      : graph_(graph), field_(static_cast<uint32_t>(fields.size()) + 1) {
    fields.push_back({"the mesh's texels", sampling.mesh->owners});
    fields.push_back({"the mesh's triangles", sampling.mesh->records});

    const auto side = static_cast<double>(sampling.window.subsamples[0]);
    Values index;
    for (size_t axis = 0; axis < 2; ++axis) {
      const auto count = static_cast<double>(sampling.size[axis]) * side;
      place_.push_back((leaf(graph, Leaf::Sample, axis) + 0.5) * side);
      const Value tile_start = axis == 1 && sampling.faces > 1 ? leaf(graph, Leaf::Face) * count : Value(0.0);
      index.push_back(to_int(floor(confine(place_[axis], 0.0, count - 1)) + tile_start));
    }
    owner_ = texel(graph, {field_ - 1, 0}, index);
  }

  // Where the sample lies on the image, in sub-samples.
  const Values& place() const { return place_; }
  Value is_owned() const { return owner_ >= 0.0; }
  Value number_at(uint32_t offset) const { return texel(graph_, {field_, 0}, {offset, to_int(max(owner_, 0.0))}); }

  OverTriangle part(uint32_t start, uint32_t components) const {
    const auto corner = [&](uint32_t number) {
      Values values;
      for (uint32_t k = 0; k < components; ++k) values.push_back(number_at(start + number * components + k));
      return values;
    };
    return {corner(0), {corner(1), corner(2)}};
  }

 private:
  Graph& graph_;
  uint32_t field_;
  Values place_;
  Value owner_;
};

// Where interpolation leaves nothing of a vector, `otherwise` stands in.
Values or_else(Values vector, const Values& otherwise) {
  const Value is_usable = dot(vector, vector) > 1e-12;
  for (size_t k = 0; k < 3; ++k) vector[k] = select(is_usable, vector[k], otherwise[k]);
  return vector;
}

Values any_across(const Values& unit) { return or_else(cross(unit, {1.0, 0.0, 0.0}), {0.0, 1.0, 0.0}); }

struct MeshFrame {
  Values normal;  // these three are orthonormal
  Values right;
  Values down;
  ShaderFrame shader;
};

MeshFrame frame_at(const TriangleRecord& record, const Values& weights) {
  const OverTriangle normals = record.part(mesh_record::kNormal, 3);
  const Values normal = or_else(normals.at(weights), normals.first);
  const Values tangent = record.part(mesh_record::kTangent, 3).at(weights);

  MeshFrame frame{.normal = normalized(normal), .right = {}, .down = {}, .shader = {}};
  const Value lean = dot(tangent, frame.normal);
  const Values across = or_else(add_scaled(frame.normal, -lean, tangent), any_across(frame.normal));
  frame.right = normalized(across);
  frame.down = scaled(cross(frame.right, frame.normal), record.number_at(mesh_record::kHandedness));
  frame.shader = {length(across), lean, length(normal)};
  return frame;
}

}  // namespace

MeshSurface mesh_surface(Graph& graph, const SamplingSpec& sampling, InputFields& fields) {
  // Find the sample's point on its triangle.
  const TriangleRecord record(graph, sampling, fields);
  const OverTriangle place = record.part(mesh_record::kPlace, 2);
  const OverTriangle position = record.part(mesh_record::kPosition, 3);
  const OverTriangle uv = record.part(mesh_record::kUv, 2);
  const Values weights = weights_nearest(place, add_scaled(place.first, -1.0, record.place()));
  Surface surface = box_surface(graph, sampling);
  surface.position = place_in_solid(sampling, position.at(weights));
  if (sampling.mesh->has_gaps) surface.covered = record.is_owned();

  // Give it the smooth frame, which need not follow the UVs.
  const MeshFrame frame = frame_at(record, weights);
  surface.facing = to_solid(sampling, frame.normal);
  surface.tangents = {to_solid(sampling, frame.right), to_solid(sampling, frame.down), Values(3, 0.0)};
  surface.shader_frame = frame.shader;
  const Values uv_to_right = uv.change_with(weights_for_step(position, frame.right));
  const Values uv_downward = uv.change_with(weights_for_step(position, frame.down));
  surface.uv_rates = {uv_to_right[0], uv_downward[1], 0.0};
  surface.shear = uv_downward[0];
  surface.counter_shear = uv_to_right[1];

  // The place is in sub-samples, so a step of 1 there is the step of one evaluation.
  const std::array<Values, 2> steps = {weights_for(place, {1.0, 0.0}), weights_for(place, {0.0, 1.0})};
  surface.position_steps = {to_solid(sampling, position.change_with(steps[0])),
                            to_solid(sampling, position.change_with(steps[1])), Values(3, 0.0)};
  return {surface, uv.at(weights), {uv.change_with(steps[0]), uv.change_with(steps[1])}, twice_area(place) > 0.0};
}

// The shader's bitangent is cross(normal, tangent), so it is at right angles to both, and only its length differs.
Values in_shader_frame(const ShaderFrame& frame, const Values& normal) {
  const Value along_tangent = normal[0] / frame.tangent_across;
  return normalized({along_tangent, normal[1] / (frame.tangent_across * frame.normal_length),
                     (normal[2] - along_tangent * frame.tangent_lean) / frame.normal_length});
}

}  // namespace nb
