// Every bound on input. docs/limits.md lists them for users.
#pragma once

#include <cstddef>
#include <cstdint>

namespace nb::limits {

constexpr size_t kFileBytes = size_t{4} << 20;
constexpr size_t kJsonDepth = 64;
constexpr size_t kJsonValues = 250'000;
constexpr size_t kExtendsDepth = 32;  // through "use" too
constexpr size_t kUses = 1000;
constexpr size_t kExpressionDepth = 200;
constexpr size_t kArguments = 64;
constexpr size_t kCallDepth = 1000;
constexpr size_t kExpansionSteps = 500'000;
constexpr size_t kExpressionNodes = 100'000;
constexpr size_t kGraphNodes = 500'000;
constexpr size_t kMaps = 256;
constexpr size_t kParameters = 1000;
constexpr size_t kLocalNames = 1000;
constexpr int kLoopCount = 10'000;
constexpr uint64_t kNestedRounds = 1'000'000;
constexpr int kScatterRadius = 16;
constexpr int kScatterCount = 256;
constexpr int kOctaves = 32;
constexpr int kPeriod = 1 << 22;
constexpr size_t kMaskCells = size_t{1} << 20;
constexpr int64_t kAxisSamples = 1 << 20;
constexpr int kSubsamples = 16;
constexpr int kFrames = 100'000;
constexpr int kThreads = 1024;
constexpr size_t kFilesPerRender = 1'000'000;
constexpr size_t kJobs = 100'000;
constexpr int64_t kImagePixels = int64_t{1} << 26;
constexpr uint64_t kMeshFileBytes = uint64_t{2} << 30;
constexpr size_t kTriangles = size_t{1} << 22;
constexpr size_t kMeshSamples = size_t{1} << 29;  // sub-samples, in all UDIM tiles
constexpr int kUvSets = 8;
constexpr int kUvRepeats = 1024;  // how many times over the UVs may cover the image
constexpr size_t kTableWords = size_t{1} << 24;
constexpr size_t kLookupWords = size_t{3} << 28;
constexpr size_t kAxisTableWords = size_t{1} << 28;
constexpr size_t kFilters = 1000;
constexpr int64_t kFilterReach = 1 << 20;  // in samples
constexpr int64_t kTurnedBlur = 4096;      // the same
constexpr int64_t kCurvedSmear = 2048;     // the same; a thread then holds some 320 MiB
constexpr uint64_t kFilterBytes = uint64_t{2} << 30;
constexpr uint64_t kSamplesPastEdges = uint64_t{1} << 32;
constexpr uint64_t kHeldBytes = uint64_t{8} << 30;
constexpr uint64_t kHeldSamples = uint64_t{1} << 27;

}  // namespace nb::limits
