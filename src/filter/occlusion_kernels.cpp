#include "filter/occlusion_kernels.h"

#include <numbers>

#include "filter/pick_kernel.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filter/occlusion_kernels.cpp"
#include <hwy/foreach_target.h>

#include "cpu/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace nb::HWY_NAMESPACE {

// As good as upright, yet no product of slopes overflows.
constexpr float kSteepest = 1e6F;

HWY_INLINE Floats all(float value) { return hn::Set(kFloats, value); }
HWY_INLINE Floats floats_at(const float* at) { return hn::LoadU(kFloats, at); }
// Also makes a number of the NaN that vast heights may leave.
HWY_INLINE Floats bounded(Floats slope) { return nb_min(nb_max(slope, all(-kSteepest)), all(kSteepest)); }

// ---- The search for horizons

template <size_t Samples>
HWY_INLINE Floats slope_to(const RayPoint<Samples>& point, const float* from, Floats eye) {
  Floats slope = (floats_at(from + point.offsets[0]) - eye) * all(point.weights[0]);
  for (size_t k = 1; k < Samples; ++k)
    slope = nb_fma(floats_at(from + point.offsets[k]) - eye, all(point.weights[k]), slope);
  return slope;
}

HWY_INLINE Floats blend_rows(const HorizonSearch& search, const float* first) {
  const Floats two =
      nb_fma(floats_at(first + search.count), all(search.blend[1]), floats_at(first) * all(search.blend[0]));
  return nb_fma(floats_at(first + 2 * search.count), all(search.blend[2]), two);
}

// Several vectors at once share the loads of each point.
template <size_t Vectors, bool KeepsNearness>
HWY_INLINE void search_vectors(const HorizonSearch& search, size_t first, float lift, Horizons out) {
  Floats eye[Vectors];
  Floats slope[Vectors];
  Floats nearness[Vectors];
  for (size_t v = 0; v < Vectors; ++v) {
    const size_t at = first + v * kLanes;
    eye[v] = floats_at(search.heights + at);
    if constexpr (KeepsNearness) eye[v] = eye[v] + all(lift);
    nearness[v] = all(0);
    slope[v] = all(-kSteepest);
    if (search.beyond.slope == nullptr) continue;
    nearness[v] = blend_rows(search, search.beyond.nearness + at);
    slope[v] = blend_rows(search, search.beyond.slope + at) - nearness[v] * eye[v];
  }

  const auto look_at = [&](const auto& point) HWY_ATTR {
    for (size_t v = 0; v < Vectors; ++v) {
      const Floats found = slope_to(point, search.heights + first + v * kLanes, eye[v]);
      if constexpr (KeepsNearness) nearness[v] = nb_select(nb_less(slope[v], found), all(point.nearness), nearness[v]);
      slope[v] = nb_max(found, slope[v]);
    }
  };
  for (const RayPoint<2>& point : search.stretch.crossings) look_at(point);
  if (search.stretch.end != nullptr) look_at(*search.stretch.end);

  for (size_t v = 0; v < Vectors; ++v) {
    const size_t at = first + v * kLanes;
    hn::StoreU(KeepsNearness ? nb_fma(nearness[v], eye[v], slope[v]) : slope[v], kFloats, out.slope + at);
    if constexpr (KeepsNearness) hn::StoreU(nearness[v], kFloats, out.nearness + at);
  }
}

// It takes a copy, which no store can alias.
template <size_t Vectors, bool KeepsNearness>
HWY_INLINE void search_row(const HorizonSearch search, float lift, Horizons out) {
  size_t i = 0;
  for (; i + Vectors * kLanes <= search.count; i += Vectors * kLanes)
    search_vectors<Vectors, KeepsNearness>(search, i, lift, out);
  for (; i < search.count; i += kLanes) search_vectors<1, KeepsNearness>(search, i, lift, out);
}

void find_horizons(const HorizonSearch& search, float lift, Horizons out) { search_row<3, true>(search, lift, out); }
void find_slopes(const HorizonSearch& search, float* out) { search_row<4, false>(search, 0, {out}); }

// Columns go from the right, so that what the last vector writes past its row is overwritten.
void widen_rows(const ColumnBlends& blends, const float* in, size_t in_stride, size_t rows, float* out) {
  const size_t count = blends.count;
  for (size_t vector = (count + kLanes - 1) / kLanes; vector-- > 0;) {
    const size_t x = vector * kLanes;
    const int32_t first = blends.firsts[x];
    const auto lanes = hn::IndicesFromVec(kFloats, hn::LoadU(kSigned, blends.firsts + x) - hn::Set(kSigned, first));
    Floats weights[3];
    for (size_t k = 0; k < 3; ++k) weights[k] = floats_at(blends.weights[k] + x);
    for (size_t y = 0; y < rows; ++y) {
      const float* const from = in + y * in_stride + first;
      Floats sum = hn::TableLookupLanes(floats_at(from), lanes) * weights[0];
      for (size_t k = 1; k < 3; ++k) sum = nb_fma(hn::TableLookupLanes(floats_at(from + k), lanes), weights[k], sum);
      hn::StoreU(sum, kFloats, out + y * count + x);
    }
  }
}

// ---- The integral over the sky

// The angle of (x, y), for y from 0. The polynomial is 4.4.47 of Abramowitz and Stegun, and is good to 1e-5.
HWY_INLINE Floats angle_of(Floats x, Floats y) {
  constexpr float kPi = std::numbers::pi_v<float>;
  const Floats across = nb_abs(x);
  const Floats ratio = nb_min(across, y) / nb_max(across, y);
  const Floats square = ratio * ratio;
  Floats series = all(0.0208351F);
  for (const float term : {-0.0851330F, 0.1801410F, -0.3302995F, 0.9998660F})
    series = nb_fma(series, square, all(term));
  const Floats least = series * ratio;
  const Floats acute = nb_select(nb_less(across, y), all(kPi / 2) - least, least);
  return nb_select(nb_less(x, all(0)), all(kPi) - acute, acute);
}

// Twice the integral of (sin e - surface cos e) cos e, over the elevations e from the surface's slope up to one that is
// greater by `excess`.
HWY_INLINE Floats hidden_in_slice(Floats surface, Floats excess) {
  const Floats horizon = surface + excess;
  const Floats between = angle_of(nb_fma(horizon, surface, all(1)), excess);
  return horizon * excess / nb_fma(horizon, horizon, all(1)) - surface * between;
}

void add_hidden(const SkySlices& given, float* sums) {
  const SkySlices slices = given;
  for (size_t i = 0; i < slices.count; i += kLanes) {
    const Floats surface = bounded(nb_fma(floats_at(slices.surface[0] + i), all(slices.direction[0]),
                                          floats_at(slices.surface[1] + i) * all(slices.direction[1])));
    const Floats ahead = bounded(floats_at(slices.ahead + i));
    const Floats behind = bounded(floats_at(slices.behind + i));
    // On a crest the normal is in doubt. If a line through the sample clears both horizons, nothing is hidden.
    const Floats hollow = ahead + behind;
    const Floats hidden = hidden_in_slice(surface, nb_max(nb_min(ahead - surface, hollow), all(0))) +
                          hidden_in_slice(nb_neg(surface), nb_max(nb_min(behind + surface, hollow), all(0)));
    hn::StoreU(floats_at(sums + i) + hidden, kFloats, sums + i);
  }
}

void open_share(const SkySlices& slices, float weight, float* sums) {
  for (size_t i = 0; i < slices.count; i += kLanes) {
    const Floats x = bounded(floats_at(slices.surface[0] + i));
    const Floats y = bounded(floats_at(slices.surface[1] + i));
    const Floats hidden = floats_at(sums + i) * all(weight) / nb_sqrt(nb_fma(x, x, nb_fma(y, y, all(1))));
    hn::StoreU(nb_min(nb_max(all(1) - hidden, all(0)), all(1)), kFloats, sums + i);
  }
}

}  // namespace nb::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace nb {

OcclusionKernels occlusion_kernels(const KernelSet& set) {
  return {NB_PICK_KERNEL(set, find_horizons), NB_PICK_KERNEL(set, find_slopes), NB_PICK_KERNEL(set, widen_rows),
          NB_PICK_KERNEL(set, add_hidden), NB_PICK_KERNEL(set, open_share)};
}

}  // namespace nb
#endif
