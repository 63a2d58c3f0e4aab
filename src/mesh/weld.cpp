#include "mesh/weld.h"

#include <algorithm>
#include <bit>
#include <exception>
#include <numeric>
#include <tuple>

#include "base/assert.h"

namespace nb {
namespace {

constexpr size_t kFansInABatch = 4096;

// A corner's number is three times its triangle's, plus its place there.
struct FanTable {
  std::vector<uint32_t> fan_of_vertex;
  std::vector<uint32_t> starts;   // of each fan in `corners`, and then their end
  std::vector<uint32_t> corners;  // by fan

  size_t size() const { return starts.size() - 1; }
};

uint32_t weld_hash(const Vertex& vertex, WeldBy by) {
  uint64_t hash = 0;
  const auto mix = [&](const auto& numbers) {
    for (const float number : numbers) {
      // Adding zero turns -0 into 0, which it equals.
      hash = (std::rotl(hash, 29) ^ std::bit_cast<uint32_t>(number + 0.0F)) * 0x9E3779B97F4A7C15;
    }
  };
  mix(vertex.position);
  if (by == WeldBy::PositionNormalAndUv) {
    mix(vertex.normal);
    mix(vertex.uv);
  }
  return static_cast<uint32_t>(hash >> 32);
}

bool share_a_fan(const Vertex& a, const Vertex& b, WeldBy by) {
  return a.position == b.position && (by == WeldBy::Position || (a.normal == b.normal && a.uv == b.uv));
}

// Numbers the fans in the order of their first vertices, and returns how many there are.
uint32_t number_fans(const std::vector<Vertex>& vertices, WeldBy by, int threads, std::vector<uint32_t>& fans) {
  // A vertex's place in `fans` holds its hash until its turn comes.
  fans.resize(vertices.size());
#pragma omp parallel for num_threads(threads) if (vertices.size() > 65536)
  for (size_t index = 0; index < vertices.size(); ++index) fans[index] = weld_hash(vertices[index], by);

  constexpr uint32_t kFree = UINT32_MAX;
  constexpr size_t kLookAhead = 16;
  std::vector<uint32_t> firsts(std::bit_ceil(vertices.size() * 4 / 3 + 1), kFree);
  const size_t mask = firsts.size() - 1;
  uint32_t count = 0;
  for (uint32_t index = 0; index < vertices.size(); ++index) {
    if (index + kLookAhead < vertices.size()) __builtin_prefetch(&firsts[fans[index + kLookAhead] & mask]);
    size_t slot = fans[index] & mask;
    while (firsts[slot] != kFree && !share_a_fan(vertices[firsts[slot]], vertices[index], by)) slot = (slot + 1) & mask;
    if (firsts[slot] == kFree) firsts[slot] = index;
    fans[index] = firsts[slot] == index ? count++ : fans[firsts[slot]];
  }
  return count;
}

FanTable list_fans(const Mesh& mesh, WeldBy by, int threads) {
  FanTable table;
  table.starts.resize(size_t{number_fans(mesh.vertices, by, threads, table.fan_of_vertex)} + 1);
  for (const Triangle& triangle : mesh.triangles) {
    for (const uint32_t vertex : triangle) ++table.starts[table.fan_of_vertex[vertex]];
  }
  // Each fan is filled from its end, which leaves the mark at its start.
  std::partial_sum(table.starts.begin(), table.starts.end(), table.starts.begin());
  table.corners.resize(3 * mesh.triangles.size());
  for (auto corner = static_cast<uint32_t>(table.corners.size()); corner-- > 0;) {
    table.corners[--table.starts[table.fan_of_vertex[mesh.triangles[corner / 3][corner % 3]]]] = corner;
  }
  return table;
}

void gather_fan(const Mesh& mesh, const FanTable& table, size_t number, Fan& fan) {
  fan.clear();
  for (size_t at = table.starts[number]; at < table.starts[number + 1]; ++at) {
    const uint32_t corner = table.corners[at];
    const Triangle& triangle = mesh.triangles[corner / 3];
    const uint32_t next = triangle[(corner + 1) % 3];
    const uint32_t previous = triangle[(corner + 2) % 3];
    fan.push_back({mesh.vertices[triangle[corner % 3]], &mesh.vertices[next], &mesh.vertices[previous],
                   table.fan_of_vertex[next], table.fan_of_vertex[previous]});
  }
}

// All but the position, which a fan's corners share.
auto attributes_of(const Vertex& vertex) {
  return std::tie(vertex.normal, vertex.uv, vertex.tangent, vertex.handedness);
}

// Puts equal corners next to each other.
void order_corners(const Fan& fan, std::vector<uint32_t>& order) {
  order.resize(fan.size());
  std::iota(order.begin(), order.end(), 0);
  const auto is_like_first = [&](const FanCorner& corner) {
    return attributes_of(corner.vertex) == attributes_of(fan[0].vertex);
  };
  if (std::all_of(fan.begin(), fan.end(), is_like_first)) return;
  std::sort(order.begin(), order.end(), [&](uint32_t a, uint32_t b) {
    const auto relation = attributes_of(fan[a].vertex) <=> attributes_of(fan[b].vertex);
    return std::is_neq(relation) ? std::is_lt(relation) : a < b;
  });
}

// The new vertices of a batch of fans. Its corners in `triangles` are set to places among them.
std::vector<Vertex> weld_batch(const Mesh& mesh, const FanTable& table, size_t batch,
                               const std::function<void(Fan&)>& edit, std::vector<Triangle>& triangles) {
  const std::function<void(Fan&)> own_edit = edit;  // NOLINT(performance-unnecessary-copy-initialization)
  std::vector<Vertex> vertices;
  Fan fan;
  std::vector<uint32_t> order;
  const size_t end = std::min((batch + 1) * kFansInABatch, table.size());
  for (size_t number = batch * kFansInABatch; number < end; ++number) {
    gather_fan(mesh, table, number, fan);
    if (fan.empty()) continue;
    own_edit(fan);
    order_corners(fan, order);
    for (const uint32_t index : order) {
      const Vertex& vertex = fan[index].vertex;
      if (index == order[0] || attributes_of(vertex) != attributes_of(vertices.back())) vertices.push_back(vertex);
      const uint32_t corner = table.corners[table.starts[number] + index];
      triangles[corner / 3][corner % 3] = static_cast<uint32_t>(vertices.size() - 1);
    }
  }
  vertices.shrink_to_fit();
  return vertices;
}

}  // namespace

void edit_and_weld(Mesh& mesh, WeldBy by, const std::function<void(Fan&)>& edit, int threads) {
  NB_ASSERT(mesh.vertices.size() < UINT32_MAX && mesh.triangles.size() < UINT32_MAX / 3);
  const FanTable table = list_fans(mesh, by, threads);

  // Weld the batches. An exception must not leave a parallel loop.
  std::vector<std::vector<Vertex>> batches((table.size() + kFansInABatch - 1) / kFansInABatch);
  std::vector<std::exception_ptr> failures(batches.size());
  std::vector<Triangle> triangles(mesh.triangles.size());
#pragma omp parallel for schedule(dynamic) num_threads(threads) if (batches.size() > 1)
  for (size_t batch = 0; batch < batches.size(); ++batch) {
    try {
      batches[batch] = weld_batch(mesh, table, batch, edit, triangles);
    } catch (...) {
      failures[batch] = std::current_exception();
    }
  }
  for (const std::exception_ptr& failure : failures) {
    if (failure) std::rethrow_exception(failure);
  }

  // Join them, in memory that the old vertices have given up.
  size_t count = 0;
  for (const std::vector<Vertex>& vertices : batches) count += vertices.size();
  mesh.vertices = std::vector<Vertex>();
  mesh.vertices.reserve(count);
  for (size_t batch = 0; batch < batches.size(); ++batch) {
    const size_t end = table.starts[std::min((batch + 1) * kFansInABatch, table.size())];
    for (size_t at = table.starts[batch * kFansInABatch]; at < end; ++at) {
      triangles[table.corners[at] / 3][table.corners[at] % 3] += static_cast<uint32_t>(mesh.vertices.size());
    }
    const std::vector<Vertex> vertices = std::move(batches[batch]);
    mesh.vertices.insert(mesh.vertices.end(), vertices.begin(), vertices.end());
  }
  mesh.triangles = std::move(triangles);
}

}  // namespace nb
