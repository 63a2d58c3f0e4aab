#include "lang/hyperbolic.h"

#include "graph/elementary.h"

namespace nb {
namespace {

// Near 0 the closed forms cancel, or round x away by adding it to 1. Taylor series serve there, to within 1e-9.
Value is_near_zero(Value x) { return abs(x) < 0.25; }

Value asinh_series(Value x) {
  return x * polynomial(x * x, {231.0 / 13312, -63.0 / 2816, 35.0 / 1152, -5.0 / 112, 3.0 / 40, -1.0 / 6, 1});
}

// log(x + root), for a root of x^2 + 1 or x^2 - 1. Where that square overflows float32, the root is x itself.
Value log_of_sum(Value x, Value root) {
  const Value overflows = x >= 0x1p64;
  return log(select(overflows, x, x + root)) + select(overflows, std::numbers::ln2, 0.0);
}

}  // namespace

Value sinh(Value x) {
  const Value series = x * polynomial(x * x, {1.0 / 5040, 1.0 / 120, 1.0 / 6, 1});
  return select(is_near_zero(x), series, (exp(x) - exp(-x)) * 0.5);
}

// The series is for the sake of the slope, which is sinh.
Value cosh(Value x) {
  const Value series = polynomial(x * x, {1.0 / 40320, 1.0 / 720, 1.0 / 24, 0.5, 1});
  return select(is_near_zero(x), series, (exp(x) + exp(-x)) * 0.5);
}

Value tanh(Value x) {
  const Value series = x * polynomial(x * x, {-1382.0 / 155925, 62.0 / 2835, -17.0 / 315, 2.0 / 15, -1.0 / 3, 1});
  return select(is_near_zero(x), series, 1.0 - 2.0 / (exp(min(20.0, x) * 2.0) + 1.0));
}

Value asinh(Value x) {
  const Value side = select(x < 0.0, -1.0, 1.0);
  return select(is_near_zero(x), asinh_series(x), log_of_sum(x * side, sqrt(fma(x, x, 1.0))) * side);
}

// Near 1 this is asinh(sqrt(x^2 - 1)), with a root below 1/4.
Value acosh(Value x) {
  const Value near_one = abs(x - 1.0) < 0.03;
  return select(near_one, asinh_series(sqrt((x - 1.0) * (x + 1.0))), log_of_sum(x, sqrt(fma(x, x, -1.0))));
}

Value atanh(Value x) {
  const Value series = x * polynomial(x * x, {1.0 / 13, 1.0 / 11, 1.0 / 9, 1.0 / 7, 1.0 / 5, 1.0 / 3, 1});
  return select(is_near_zero(x), series, log((1.0 + x) / (1.0 - x)) * 0.5);
}

}  // namespace nb
