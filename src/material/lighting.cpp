// The studio is blurred in closed form, so a sample needs one look along its mirror direction and one along its normal.
// Reflectance follows Schlick's approximation (1994).
#include "material/lighting.h"

namespace nb {
namespace {

// How much a non-metal mirrors, seen head on.
constexpr double kPlainReflectance = 0.04;
constexpr double kFloor = 0.08;
constexpr double kCeiling = 0.3;

struct SoftBox {
  Values toward;
  std::array<double, 2> half_size;  // across and upright, in radians
  Values radiance;
};

// A key above on the left, a strip on the right, a panel overhead and a dim card below the camera. The last two give
// the top and the front of a metal cube something to mirror.
std::array<SoftBox, 4> soft_boxes() {
  return {SoftBox{normalized({-0.55, -0.6, -0.58}), {0.25, 0.165}, {15.4, 15.0, 14.2}},
          SoftBox{normalized({0.9, -0.1, 0.1}), {0.08, 0.55}, {2.2, 2.45, 2.9}},
          SoftBox{normalized({0.0, -0.9, 0.4}), {0.55, 0.3}, {0.9, 0.9, 0.9}},
          SoftBox{normalized({-0.45, 0.5, -0.7}), {0.85, 0.55}, {0.27, 0.27, 0.27}}};
}

// Leaves shadows and mid-tones alone, and eases the rest toward 1.
Value shoulder(Value level) {
  const Value excess = max(0.0, level - 0.75);
  return level - excess + excess / fma(excess, 4.0, 1.0);
}

// A step from -0.5 to 0.5, blurred by a lobe with the long tails of GGX.
Value soft_edge(Value offset, Value blur) { return offset * 0.5 / sqrt(fma(offset, offset, blur * blur)); }

// How much of a lobe around the direction the box fills. It is a rectangle in its own stereographic map of the sphere.
Value share_in_lobe(const SoftBox& box, const Values& direction, Value blur) {
  const Values across = normalized(cross(box.toward, {0.0, 1.0, 0.0}));
  const std::array<Values, 2> axes = {across, cross(box.toward, across)};
  const Value stretch = 2.0 / max(1e-3, dot(direction, box.toward) + 1.0);
  // These factors make up for what the map shrinks, so that the box gives about the same light at any blur.
  Value share = stretch * fma(blur, 0.4, 1.0);
  for (size_t k = 0; k < 2; ++k) {
    const Value place = dot(direction, axes[k]) * stretch;
    share = share * (soft_edge(place + box.half_size[k], blur) - soft_edge(place - box.half_size[k], blur));
  }
  // Right behind, the map has no place, and the box does not show.
  return share * saturate(fma(dot(direction, box.toward), 8.0, 7.9));
}

// What a white, matte surface gives back.
Values matte_light(const Values& normal) {
  Values light(3, lerp(kFloor, kCeiling, fma(normal[1], -0.5, 0.5)));
  for (const SoftBox& box : soft_boxes()) {
    // A box sets gradually.
    const Value cosine = dot(normal, box.toward);
    const double area = 4 * box.half_size[0] * box.half_size[1];
    const Value facing = (cosine + sqrt(fma(cosine, cosine, area / 12))) * 0.5;
    light = add_scaled(box.radiance, facing * (area / kPi), light);
  }
  return light;
}

// What a perfect metal gives back. At its roughest it is matte.
Values mirrored_light(const Values& normal, Value roughness, const Values& matte) {
  const Values direction = add_scaled(normal, normal[2] * -2.0, {0.0, 0.0, 1.0});
  const Value alpha = roughness * roughness;
  const Value blur = fma(alpha, 2.0, 0.008);
  Values light(3, lerp(kFloor, kCeiling, soft_edge(-direction[1], blur) + 0.5));
  for (const SoftBox& box : soft_boxes()) light = add_scaled(box.radiance, share_in_lobe(box, direction, blur), light);
  for (size_t k = 0; k < 3; ++k) light[k] = lerp(light[k], matte[k], cubic_fade(alpha));
  return light;
}

}  // namespace

Values lit(const Finish& finish, const Values& normal) {
  const Value roughness = saturate(finish.roughness);
  const Value metal = saturate(finish.metallic);
  const Values matte = matte_light(normal);
  const Values mirrored = mirrored_light(normal, roughness, matte);

  // Toward the rim everything mirrors more, the less so the rougher it is. What is mirrored is not also scattered.
  const Value grazing = saturate(1.0 + normal[2]);
  const Value rim = grazing * grazing * grazing * grazing * grazing * (1.0 - roughness) * (1.0 - roughness);
  const Value scattered = (1.0 - metal) * (1.0 - lerp(kPlainReflectance, 1.0, rim));
  Values color;
  for (size_t k = 0; k < 3; ++k) {
    const Value reflectance = lerp(lerp(kPlainReflectance, finish.albedo[k], metal), 1.0, rim);
    const Value open = fma(reflectance, mirrored[k], scattered * finish.albedo[k] * matte[k]);
    color.push_back(shoulder(open * saturate(finish.occlusion)));
  }
  return color;
}

Value backdrop(const Values& uv) { return fma(uv[1], -0.014, 0.028); }

}  // namespace nb
