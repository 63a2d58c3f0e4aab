// The rows for filters, which look at the neighbourhood of a sample. They only add Filtered nodes; src/filter does the
// work.
#include <cmath>

#include "base/limits.h"
#include "lang/call.h"
#include "lang/varying_blur.h"
#include "plan/opacity.h"

namespace nb {
namespace {

Values filtered(const Call& call, const FilterSpec& spec, const Values& values) {
  return filtered(call.graph(), call.context().setting.flat, spec, values);
}

double known_length(Value value, const Place& place, const std::string& what) {
  const std::optional<double> known = value.constant();
  if (!known)
    fail(place, what + " must be known before rendering, since it says how far to look",
         "use numbers and parameters, but not p or t");
  if (!(*known >= 0 && std::isfinite(*known)))
    fail(place, what + " must be a length from 0, not " + number_text(*known));
  return *known;
}

double radius_in(const Call& call, const std::string& name) {
  return known_length(call.scalar(1), call.expr().args[1].place, "the " + name + " of " + call.function().name);
}

// For a blur or a smear whose second argument varies.
double limit_in(const Call& call, const std::string& name) {
  if (!call.given("limit")) {
    fail(call.expr().args[1].place,
         "this " + name + " varies, so nobody can tell how far " + call.function().name + " must look",
         "give its greatest length, as in limit=0.05");
  }
  const double limit = known_length(call.value("limit"), call.place_of("limit"), "'limit'");
  const Point& spacing = call.context().setting.flat.lattice.spacing;
  if (limit > limits::kFilterReach * std::min(spacing[0], spacing[1]))
    fail_limit(call.place_of("limit"), "the reach of a filter, in samples", limits::kFilterReach);
  return limit;
}

// A mean of colours counts each by its alpha, and a mean of normals is a normal.
Term averaged(const Call& call, const std::function<Values(const Values&)>& mean) {
  Term term = call.args()[0];
  const size_t alpha = term.size() - 1;
  const bool is_weighted =
      has_alpha(term.type, term.size()) && !call.context().setting.packed_alpha && !term.parts[alpha].constant();
  if (is_weighted) {
    term.parts.push_back(opacity_weight(term.parts[alpha]));
    for (size_t k = 0; k < alpha; ++k) term.parts[k] = term.parts[k] * term.parts.back();
  }

  term.parts = mean(term.parts);
  for (size_t k = 0; is_weighted && k < alpha; ++k)
    term.parts[k] = term.parts[k] / max(kLeastAlphaWeight, term.parts.back());
  term.parts.resize(alpha + 1);
  if (term.type == MapType::Normal && term.size() >= 3)
    std::ranges::copy(normalized({term.parts.begin(), term.parts.begin() + 3}), term.parts.begin());
  return term;
}

Values blur_evenly(const Call& call, const Values& deviations, double turns, const Values& values) {
  FilterSpec spec{.kind = FilterKind::Blur, .angle = turns};
  for (size_t axis = 0; axis < 3; ++axis) {
    spec.lengths[axis] = known_length(deviations[axis], call.expr().args[1].place, "the sigma of blur");
    if (call.given("limit")) spec.lengths[axis] = std::min(spec.lengths[axis], call.number("limit"));
  }
  return filtered(call, spec, values);
}

// Deviations that differ by axis take one axis after another.
Values blur_unevenly(const Call& call, const Values& deviations, double turns, Values values) {
  const FlatImage& image = call.context().setting.flat;
  const double limit = limit_in(call, "sigma");
  if (call.args()[1].size() == 1)
    return blurred_unevenly(call.graph(), image, {deviations[0], limit, {1, 1, 1}}, values);

  for (size_t axis = 0; axis < image.lattice.dims(); ++axis) {
    Point axes{};
    axes[axis] = 1;
    if (!deviations[axis].is_zero())
      values = blurred_unevenly(call.graph(), image, {deviations[axis], limit, axes, turns}, values);
  }
  return values;
}

Term blur(const Call& call) {
  Values deviations = call.vector(1, 1, 3);
  deviations.resize(3, deviations.size() == 1 ? deviations[0] : Value(0.0));
  if (!call.term("angle").is_constant())
    fail(call.place_of("angle"), "the angle of blur must be known before rendering",
         "for a direction that varies, use smear");
  const double turns = call.number("angle") / kTau;
  if (!std::isfinite(turns)) fail(call.place_of("angle"), "the angle of blur must be finite");

  return averaged(call, [&](const Values& values) {
    return call.args()[1].is_constant() ? blur_evenly(call, deviations, turns, values)
                                        : blur_unevenly(call, deviations, turns, values);
  });
}

Term smear(const Call& call) {
  const Values flow = call.vector(1, 2, 3);
  FilterSpec spec{.kind = FilterKind::Smear, .combine = static_cast<SmearCombine>(call.choice("combine"))};
  if (flow[0].constant() && flow[1].constant()) {
    const double reach = known_length(length({flow[0], flow[1]}), call.expr().args[1].place, "the flow of smear");
    const double share = call.given("limit") && reach > call.number("limit") ? call.number("limit") / reach : 1;
    spec.lengths = {flow[0].constant().value_or(0) * share, flow[1].constant().value_or(0) * share, 0};
  } else {
    spec.flow = ids_in(call.graph(), {flow[0], flow[1]});
    spec.lengths[0] = limit_in(call, "flow");
  }

  if (spec.combine == SmearCombine::Mean)
    return averaged(call, [&](const Values& values) { return filtered(call, spec, values); });
  Term term = call.args()[0];
  term.parts = filtered(call, spec, term.parts);
  return term;
}

// What the result is, beside its numbers.
enum class Yield : uint8_t { AsGiven, Share, Signed };

// A filter of each component, with one length or none.
Function filter_row(FilterKind kind, const std::string& subject, const std::string& length, Yield yield,
                    const std::string& summary) {
  const auto build = [=](const Call& call) {
    Term term = call.args()[0];
    if (subject != "f") term.parts = {call.scalar(0)};
    term.parts = filtered(call, {.kind = kind, .lengths = {length.empty() ? 0 : radius_in(call, length)}}, term.parts);
    return yield == Yield::AsGiven ? term : Term{term.parts, MapType::Data, yield == Yield::Signed};
  };
  const size_t count = length.empty() ? 1 : 2;
  return {FilterSpec{kind}.name(), length.empty() ? subject : subject + ", " + length, summary, count, count, build};
}

}  // namespace

Functions filter_functions() {
  using enum FilterKind;
  const auto limit = [](const std::string& of) {
    return number_option("limit", "", 0, 1e30, "The greatest " + of + "; needed where that varies");
  };
  return {
      {"blur",
       "f, sigma",
       "A Gaussian blur, with one deviation or one for each axis of the image",
       2,
       2,
       blur,
       {{"angle", "0", "Turns those axes, in radians"}, limit("sigma")}},
      {"smear",
       "f, flow",
       "f along the path that follows the vec2 flow for unit time",
       2,
       2,
       smear,
       {limit("length of the flow"),
        word_option("combine", {"mean", "least", "greatest"}, "What is kept of the path")}},
      filter_row(Occlusion, "height", "radius", Yield::Share,
                 "The share of the sky that the height within the radius leaves open: 1 on any plane"),
      filter_row(Curvature, "height", "sigma", Yield::Signed,
                 "Minus the Laplacian of the blurred height: positive on ridges"),
      filter_row(Distance, "mask", "limit", Yield::Signed,
                 "The distance to where the mask crosses 0.5, negative where it is above, up to the limit"),
      filter_row(Grow, "f", "radius", Yield::AsGiven, "The greatest f within a disc"),
      filter_row(Shrink, "f", "radius", Yield::AsGiven, "The least f within a disc"),
      filter_row(Levels, "f", "", Yield::Share, "f stretched to 0..1 over the whole box"),
      filter_row(Equalize, "f", "", Yield::Share, "f made uniform in 0..1 over the whole box"),
      filter_row(Raster, "f", "", Yield::AsGiven, "f as sampled; its slope is taken between samples"),
  };
}

}  // namespace nb
