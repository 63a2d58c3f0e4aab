// What each format of model needs before, or instead of, Assimp.
//
// These throw a std::runtime_error for a damaged file, and a std::invalid_argument for one that is sound but refused.
// Either text goes on from the file's name.
#pragma once

#include <stdexcept>

#include "base/files.h"
#include "base/limits.h"
#include "mesh/scene.h"

namespace nb {

// Checks every number and index, and writes the file out again in the plain form that Assimp reads rightly.
SceneFiles prepare_obj(std::string text);
std::vector<fs::path> libraries_of_obj(const fs::path& path);

// Both take a .gltf or a .glb. The first loads the buffers, and drops all but the geometry.
SceneFiles prepare_gltf(const fs::path& path);
std::vector<fs::path> buffers_of_gltf(const fs::path& path);

// Assimp 5.2 takes a PLY that is cut short for a whole one, and merges the UVs of faces that share a vertex.
Scene read_ply(std::string_view bytes);

inline void check_triangle_count(uint64_t count) {
  if (count > limits::kTriangles)
    throw std::invalid_argument("it has more triangles than the limit of " + std::to_string(limits::kTriangles));
}

inline void check_model_bytes(uint64_t count) {
  if (count > limits::kMeshFileBytes)
    throw std::invalid_argument("it has more bytes than the limit of " + std::to_string(limits::kMeshFileBytes));
}

// The whole of a regular file.
std::string read_model_file(const fs::path& path);

// Takes the next word off the front of the text. It is empty at the end.
inline std::string_view take_word(std::string_view& text) {
  const auto is_space = [](char c) { return c == ' ' || (c >= '\t' && c <= '\r'); };
  size_t begin = 0;
  while (begin < text.size() && is_space(text[begin])) ++begin;
  size_t end = begin;
  while (end < text.size() && !is_space(text[end])) ++end;
  const std::string_view word = text.substr(begin, end - begin);
  text.remove_prefix(end);
  return word;
}

}  // namespace nb
