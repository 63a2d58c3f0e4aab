#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

#include "mesh/arrow.h"
#include "mesh/frames.h"

namespace nb {
namespace {

// Every three vertices are a triangle.
Mesh loose_triangles(std::vector<Vertex> vertices) {
  Mesh mesh{.vertices = std::move(vertices)};
  for (uint32_t at = 0; at < mesh.vertices.size(); at += 3) mesh.triangles.push_back({at, at + 1, at + 2});
  return mesh;
}

Vertex flat_vertex(float x, float y, float u, float v) { return {{x, y, 0}, {0, 0, 1}, {u, v}}; }

const Vertex& corner_of(const Mesh& mesh, size_t triangle, size_t corner) {
  return mesh.vertices[mesh.triangles[triangle][corner]];
}

void expect_along(const Float3& found, const Arrow& wanted) {
  for (size_t axis = 0; axis < 3; ++axis) EXPECT_NEAR(found[axis], wanted.unit().floats()[axis], 1e-6);
}

// Two faces on the y axis. The first faces +z, and the second is turned about the axis.
Mesh hinge(float degrees) {
  const float angle = degrees * std::numbers::pi_v<float> / 180;
  return loose_triangles(
      {{{0, 0, 0}}, {{0, 1, 0}}, {{-1, 0, 0}}, {{0, 0, 0}}, {{std::cos(angle), 0, -std::sin(angle)}}, {{0, 1, 0}}});
}

TEST(MeshFrames, AnglesAgreeWithTheLibrarys) {
  for (int step = 0; step <= 314; ++step) {
    const double angle = step / 100.0;
    EXPECT_NEAR((Arrow{2, 0, 0}.angle_to({std::cos(angle), std::sin(angle), 0})), angle, 1e-7);
  }
}

TEST(MeshFrames, NormalsAreSmoothUpToACrease) {
  const Mesh gentle = complete_frames(hinge(45));
  EXPECT_EQ(gentle.vertices.size(), 4);
  expect_along(corner_of(gentle, 0, 0).normal, {1, 0, 1 + std::numbers::sqrt2});
  expect_along(corner_of(complete_frames(hinge(60)), 0, 0).normal, {0, 0, 1});

  Mesh faceted = hinge(45);
  faceted.is_faceted = true;
  faceted.vertices[0].normal = {0, 1, 0};
  faceted = complete_frames(faceted);
  expect_along(corner_of(faceted, 0, 0).normal, {0, 1, 0});
  expect_along(corner_of(faceted, 1, 0).normal, {1, 0, 1});
}

TEST(MeshFrames, TangentsAreWeightedByAngle) {
  // At the origin, u grows along (1, 0) over 90 degrees, and along (1, -1) over 45.
  const Mesh mesh = complete_frames(
      loose_triangles({flat_vertex(0, 0, 0, 0), flat_vertex(1, 0, 1, 0), flat_vertex(0, 1, 0, 1),
                       flat_vertex(-0.0F, 0, 0, 0), flat_vertex(0, 1, 0, 1), flat_vertex(-1, 1, -1, 0)}));
  EXPECT_EQ(mesh.vertices.size(), 4);
  expect_along(corner_of(mesh, 1, 0).tangent, Arrow{2, 0, 0} + Arrow{1, -1, 0}.unit());
}

TEST(MeshFrames, AMirrorSplitsAVertex) {
  const Mesh mesh =
      complete_frames(loose_triangles({flat_vertex(0, 0, 0, 0), flat_vertex(1, 0, 1, 0), flat_vertex(0, 1, 0, 1),
                                       flat_vertex(0, 0, 0, 0), flat_vertex(0, 1, 0, 1), flat_vertex(-1, 0, 1, 0)}));
  expect_along(corner_of(mesh, 0, 0).tangent, {1, 0, 0});
  expect_along(corner_of(mesh, 1, 0).tangent, {-1, 0, 0});
  EXPECT_EQ(corner_of(mesh, 0, 0).handedness, 1);
  EXPECT_EQ(corner_of(mesh, 1, 0).handedness, -1);
}

TEST(MeshFrames, TrianglesThatOnlyTouchKeepTheirOwnTangents) {
  const Mesh mesh =
      complete_frames(loose_triangles({flat_vertex(0, 0, 0, 0), flat_vertex(1, 0, 1, 0), flat_vertex(0, 1, 0, 1),
                                       flat_vertex(0, 0, 0, 0), flat_vertex(-1, 0, 0, 1), flat_vertex(0, -1, -1, 0)}));
  expect_along(corner_of(mesh, 0, 0).tangent, {1, 0, 0});
  expect_along(corner_of(mesh, 1, 0).tangent, {0, 1, 0});
}

TEST(MeshFrames, AFilesTangentStaysUnlessItIsParallelToTheNormal) {
  Mesh mesh = loose_triangles({flat_vertex(0, 0, 0, 0), flat_vertex(1, 0, 1, 0), flat_vertex(0, 1, 0, 1)});
  mesh.vertices[0].tangent = {0, 1, 0};
  mesh.vertices[1].tangent = {0, 0, -1};
  mesh.vertices[0].handedness = mesh.vertices[1].handedness = -1;
  mesh = complete_frames(mesh);
  expect_along(corner_of(mesh, 0, 0).tangent, {0, 1, 0});
  EXPECT_EQ(corner_of(mesh, 0, 0).handedness, -1);
  expect_along(corner_of(mesh, 0, 1).tangent, {1, 0, 0});
  EXPECT_EQ(corner_of(mesh, 0, 1).handedness, 1);
}

TEST(MeshFrames, ATangleOfDegenerateFacesGetsSoundFramesOnAnyThreads) {
  // So few values make collapsed, doubled and opposed faces, and fans of hundreds.
  constexpr std::array<float, 4> kValues{0, 1, 1e-44F, -3e38F};
  uint32_t state = 1;
  const auto pick = [&] { return kValues[(state = state * 1664525 + 1013904223) >> 30]; };
  std::vector<Vertex> vertices(18000);
  for (Vertex& vertex : vertices) vertex = {{pick(), pick(), pick()}, {pick() == 1 ? 1.0F : 0, 0, 0}, {pick(), pick()}};
  const Mesh one = complete_frames(loose_triangles(vertices), 1);
  const Mesh three = complete_frames(loose_triangles(vertices), 3);
  ASSERT_EQ(one.triangles, three.triangles);
  for (size_t at = 0; at < vertices.size(); ++at) {
    const Vertex& vertex = corner_of(one, at / 3, at % 3);
    ASSERT_TRUE(vertex.position == vertices[at].position && vertex.uv == vertices[at].uv);
    ASSERT_EQ(vertex.tangent, corner_of(three, at / 3, at % 3).tangent);
    const Arrow bitangent = Arrow::of(vertex.normal).cross(Arrow::of(vertex.tangent)) * vertex.handedness;
    ASSERT_NEAR(bitangent.dot(bitangent), 1, 1e-5);
  }
}

}  // namespace
}  // namespace nb
