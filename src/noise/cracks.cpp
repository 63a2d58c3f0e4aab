// Convex four-sided shards whose borders meet in T-junctions. The spec's numbers are the jitter, slant and depth.
//
// One straight crack passes near each whole point: roughly across where x + y is even, and roughly down where it is
// odd. Each runs until it meets those of its two neighbours, so four of them enclose a shard, like the sails of a
// windmill. A shard is then cut from one side to the opposite one, again and again, which leaves four sides each time.
#include "noise/cell_pattern.h"
#include "noise/family.h"

namespace nb {
namespace {

// With these, no side of a first shard is shorter than 0.04, and no corner strays a whole unit.
constexpr double kSteepestCrack = 0.42;
constexpr double kStrayWhenLevel = 0.4;
constexpr double kStrayWhenSteep = 0.1;
// As shares of the sides that a cut joins. Together they keep it a tenth from their ends.
constexpr double kCutStray = 0.18;
constexpr double kCutTilt = 0.22;

struct CrackOptions {
  Value jitter;
  Value slant;
  Value depth;
};

// The points q with dot(normal, q) = reach.
struct Crack {
  Values normal;
  Value reach;
};

// Its corners go round clockwise, as an image shows them.
using Shard = std::array<Values, 4>;

Values repeat_steps() { return {2.0, 2.0}; }
Values arrow(const Values& from, const Values& to) { return {to[0] - from[0], to[1] - from[1]}; }
Value wedge(const Values& a, const Values& b) { return a[0] * b[1] - a[1] * b[0]; }
Value is_even_point(Value x, Value y) { return whole_remainder(x + y, 2.0) < 0.5; }
// From -1 to 1, mostly by one of the hash's four bytes.
Value signed_draw(Value hash, uint32_t byte) { return centred(hash << (8 * byte)) * 2.0; }

// The crack of the whole point `origin` + (x, y), measured from `origin`.
Crack crack_near(const Site& site, const CrackOptions& options, const Values& origin, double x, double y) {
  const Value hash = hash_of_index(site, repeat_steps(), {origin[0] + x, origin[1] + y});
  const Value stray = signed_draw(hash, 0) * (options.jitter * lerp(kStrayWhenLevel, kStrayWhenSteep, options.slant));

  // Steep cracks are made likelier than level ones, which would show the axes.
  const Value draw = signed_draw(hash, 2);
  const Value slope = draw * fma(draw * draw, -0.5, 1.5) * (options.slant * kSteepestCrack);
  const Value origin_is_even = is_even_point(origin[0], origin[1]);
  const Value runs_across = static_cast<int>(x + y) % 2 == 0 ? origin_is_even : !origin_is_even;
  const Values normal = {select(runs_across, slope, 1.0), select(runs_across, 1.0, slope)};
  return {normal, dot(normal, {x, y}) + stray};
}

// The unit square whose four cracks enclose the point: its own, or one of the eight around.
Values enclosing_square(const Site& site, const CrackOptions& options, const Values& place) {
  const Values own = {floor(place[0]), floor(place[1])};
  const Values point = arrow(own, place);
  const auto is_past = [&](int x, int y) {
    const Crack crack = crack_near(site, options, own, x, y);
    return dot(crack.normal, point) >= crack.reach;
  };

  Values found = own;
  const Value own_is_even = is_even_point(own[0], own[1]);
  for (int y = -1; y <= 1; ++y) {
    for (int x = -1; x <= 1; ++x) {
      // The cracks of the upper right and lower left corners are a right and a left side, or else a top and a bottom.
      const Value is_even = (x + y) % 2 == 0 ? own_is_even : !own_is_even;
      const Value between_sides = is_past(x, y + 1) & (!is_past(x + 1, y));
      const Value between_ends = is_past(x + 1, y) & (!is_past(x, y + 1));
      const Value inside =
          is_past(x, y) & (!is_past(x + 1, y + 1)) & ((is_even & between_sides) | ((!is_even) & between_ends));
      found = {select(inside, own[0] + 1.0 * x, found[0]), select(inside, own[1] + 1.0 * y, found[1])};
    }
  }
  return found;
}

// Measured from the square's own corner, so that all the points of a shard get the same bits.
Shard first_shard(const Site& site, const CrackOptions& options, const Values& square) {
  const std::array cracks = {crack_near(site, options, square, 0, 0), crack_near(site, options, square, 1, 0),
                             crack_near(site, options, square, 1, 1), crack_near(site, options, square, 0, 1)};
  Shard shard;
  for (size_t k = 0; k < 4; ++k) {
    const Crack& a = cracks[k];
    const Crack& b = cracks[(k + 1) % 4];
    shard[k] = scaled({a.reach * b.normal[1] - b.reach * a.normal[1], b.reach * a.normal[0] - a.reach * b.normal[0]},
                      1.0 / wedge(a.normal, b.normal));
  }
  return shard;
}

Value shard_area(const Shard& shard) { return wedge(arrow(shard[0], shard[2]), arrow(shard[1], shard[3])) * 0.5; }

Shard either_shard(Value condition, const Shard& a, const Shard& b) {
  Shard chosen;
  for (size_t k = 0; k < 4; ++k) chosen[k] = {select(condition, a[k][0], b[k][0]), select(condition, a[k][1], b[k][1])};
  return chosen;
}

// Twice the line from the middle of its last side to the middle of its second.
Values shard_axis(const Shard& shard) { return add_scaled(arrow(shard[0], shard[1]), 1.0, arrow(shard[3], shard[2])); }

// The ends of a cut from the shard's first side to its third. Like a crack in mud, it tends to cross at a right angle.
std::array<Values, 2> cut_across(const Shard& shard, const CrackOptions& options, Value hash) {
  const auto ends = [&](Value first, Value third) -> std::array<Values, 2> {
    return {add_scaled(arrow(shard[0], shard[1]), first, shard[0]),
            add_scaled(arrow(shard[3], shard[2]), third, shard[3])};
  };
  const Value share = fma(signed_draw(hash, 0), options.jitter * kCutStray, 0.5);
  const std::array<Values, 2> untilted = ends(share, share);
  const Values axis = shard_axis(shard);
  const Value squaring = dot(arrow(untilted[0], untilted[1]), axis) / dot(axis, axis);
  const Value tilt = clamp(fma(signed_draw(hash, 1), kCutTilt / 2, squaring), -kCutTilt, kCutTilt) * options.slant;
  return ends(share + tilt, share - tilt);
}

// A loop's state is a flat list: the corners, the hash, and the area that a shard has on average after as many cuts.
struct Splitting {
  Shard shard;
  Value hash;
  Value usual_area;

  static Splitting from(const Values& state) {
    Splitting splitting{{}, state[8], state[9]};
    for (size_t k = 0; k < 4; ++k) splitting.shard[k] = {state[2 * k], state[2 * k + 1]};
    return splitting;
  }
  Values flat() const {
    Values state;
    for (const Values& corner : shard) state.insert(state.end(), corner.begin(), corner.end());
    state.insert(state.end(), {hash, usual_area});
    return state;
  }
};

// Keeps the part that holds the point.
Splitting split_once(const Splitting& before, const CrackOptions& options, const Values& point, Value is_wanted) {
  // Mostly, cut the longer way in two.
  const Shard& whole = before.shard;
  const Shard turned = {whole[1], whole[2], whole[3], whole[0]};
  const auto span = [](const Shard& shard) { return dot(shard_axis(shard), shard_axis(shard)); };
  const Shard shard =
      either_shard(span(whole) * fma(signed_draw(before.hash, 2), 0.3, 1.0) < span(turned), turned, whole);
  const auto [start, end] = cut_across(shard, options, before.hash);
  const Value is_first = wedge(arrow(start, end), arrow(start, point)) > 0.0;
  const Shard part = either_shard(is_first, {shard[0], start, end, shard[3]}, {start, shard[1], shard[2], end});

  // A shard that is small already waits, so that none becomes a speck.
  const Value smallest = before.usual_area * fma(signed_draw(before.hash, 3), options.jitter * 0.35, 0.65);
  const Value splits = is_wanted & (shard_area(whole) > smallest);
  const Value hash = remix(before.hash + select(is_first, 0x68E31DA4U, 0xB5297A4DU));
  return {either_shard(splits, part, whole), select(splits, hash, before.hash),
          select(is_wanted, before.usual_area * 0.5, before.usual_area)};
}

// The centroids of two triangles, weighted by their areas.
Values shard_centroid(const Shard& shard) {
  const Values diagonal = arrow(shard[0], shard[2]);
  const Values before = arrow(shard[0], shard[1]);
  const Values after = arrow(shard[0], shard[3]);
  const Value share = wedge(before, diagonal) / (shard_area(shard) * 2.0);
  const Values apex = add_scaled(arrow(after, before), share, after);
  return add_scaled(add_scaled(apex, 1.0, diagonal), 1.0 / 3, shard[0]);
}

// Inside a convex shape, the nearest side's line is as near as the border.
Value shard_edge(const Shard& shard, const Values& point) {
  const auto to_side = [&](size_t k) {
    const Values side = arrow(shard[k], shard[(k + 1) % 4]);
    return wedge(side, arrow(shard[k], point)) / length(side);
  };
  return min(min(to_side(0), to_side(1)), min(to_side(2), to_side(3)));
}

Values cracks_evaluate(const Site& site) {
  const CrackOptions options = {site.number(0), site.number(1), site.number(2)};

  // Find the first shard.
  const Values place = place_in_steps(site, repeat_steps());
  const Values square = enclosing_square(site, options, place);
  const Values point = arrow(square, place);
  const Value hash = remix(hash_of_index(site, repeat_steps(), square) + 1U);
  const Splitting first = {first_shard(site, options, square), hash, 1.0};

  // Cut it. Rounds past the depth are skipped, so one routine serves every depth.
  const Splitting last =
      Splitting::from(repeat(site.graph(), kDeepestCracks, first.flat(), [&](Value round, const Values& state) {
        const Value is_wanted = to_float(round) < options.depth;
        Values next = split_once(Splitting::from(state), options, point, is_wanted).flat();
        next.push_back(is_wanted);
        return next;
      }));

  const Values center = shard_centroid(last.shard);
  return pattern_features(
      site, {repeat_steps(), square, center, arrow(center, point), shard_edge(last.shard, point), {}, last.hash});
}

}  // namespace

Family cracks_family() { return {.evaluate = cracks_evaluate}; }

}  // namespace nb
