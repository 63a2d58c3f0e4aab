#include "lang/call.h"

#include <algorithm>
#include <cmath>

#include "base/assert.h"
#include "base/hash.h"

namespace nb {
namespace {

const Expr* option_in(const Expr& call, const std::string& name) {
  const auto found = std::ranges::find(call.labels, name);
  return found != call.labels.end() ? &call.args[static_cast<size_t>(found - call.labels.begin())] : nullptr;
}

std::string count_text(size_t low, size_t high) {
  return low == high ? std::to_string(low)
                     : std::to_string(low) + (high == low + 1 ? " or " : " to ") + std::to_string(high);
}

// What varies from sample to sample cannot be checked.
void check_limits(const Option& option, const Term& value, const Place& place) {
  for (const Value& part : value.parts) {
    const std::optional<double> known = part.constant();
    if (!known || (*known >= option.min && *known <= option.max)) continue;
    fail(place, quote(option.name) + " is " + number_text(*known) + ", outside its limits of " +
                    number_text(option.min) + " to " + number_text(option.max));
  }
}

}  // namespace

std::optional<std::string> option_word(const Option& option, const Expr& value) {
  const bool is_name = value.kind == Expr::Kind::Name;
  if (is_name && (option.takes_function || contains(option.words, value.text))) return value.text;
  if (option.numeric) return std::nullopt;
  fail(value.place, quote(option.name) + " must be one of: " + option.accepted(),
       is_name ? suggest(value.text, option.words) : "");
}

Options options_of(const Function& function, const Expr& call) {
  Options options = function.options;
  const Option* const basis = find_option(function.options, "basis");
  if (basis == nullptr) return options;
  const Expr* const chosen = option_in(call, "basis");
  const std::string noise = chosen != nullptr ? option_word(*basis, *chosen).value_or("") : basis->fallback;
  if (!contains(basis->words, noise)) return options;
  for (const Option& option : find_function(noise)->options) {
    if (find_option(function.options, option.name) == nullptr) options.push_back(option);
  }
  return options;
}

Call::Call(Context& context, const Function& function, const Expr& expr, Expand expand)
    : context_(context),
      function_(function),
      expr_(expr),
      expand_(std::move(expand)),
      options_(options_of(function, expr)) {
  for (size_t k = 0; k < expr.args.size(); ++k) {
    const Option* const option = find_option(options_, expr.labels[k]);
    if (option == nullptr) {
      const bool is_value = !function.name_arguments.is_name(k) && function.name_arguments.body != k;
      args_.push_back(is_value ? expand_(expr.args[k], {}) : Term{});
    } else if (const auto chosen = option_word(*option, expr.args[k])) {
      words_[option->name] = *chosen;
    } else {
      values_[option->name] = expand_(expr.args[k], {});
      check_limits(*option, values_[option->name], expr.args[k].place);
    }
  }
}

Values Call::vector(size_t arg, size_t min_size, size_t max_size) const {
  NB_ASSERT(arg < args_.size());
  const Term& given = args_[arg];
  if (given.size() < min_size || given.size() > max_size) {
    fail(expr_.args[arg].place,
         function_.name + " needs " + (max_size == 1 ? "a float" : count_text(min_size, max_size) + " components") +
             " here, not a " + given.type_name(),
         function_.signature());
  }
  return given.parts;
}

Values Call::joined(size_t min_size, size_t max_size) const {
  Values parts;
  for (const Term& arg : args_) parts.insert(parts.end(), arg.parts.begin(), arg.parts.end());
  if (parts.size() < min_size || parts.size() > max_size) {
    fail(expr_.place,
         function_.name + " needs " + count_text(min_size, max_size) + " components, but gets " +
             std::to_string(parts.size()),
         function_.signature());
  }
  return parts;
}

Term Call::body(const Terms& values) const {
  const NameArguments& arguments = function_.name_arguments;
  NB_ASSERT(arguments.body && values.size() == arguments.names.size());
  Locals bound;
  for (const size_t position : arguments.names) bound.emplace_back(expr_.args[position].text, values[bound.size()]);
  return expand_(expr_.args[arguments.body.value_or(0)], bound);
}

// The loop around the call takes this error as the sign that it must be written out.
double Call::rate_of(Value value) const {
  const Linear line = context_.linear(value.id_in(context_.graph));
  if (line.by_round) fail(expr_.place, "the scale of this argument changes from round to round");
  return line.fastest();
}

const Option& Call::declared(const std::string& option) const {
  const Option* const found = find_option(options_, option);
  NB_ASSERT(found != nullptr);
  return *found;
}

bool Call::given(const std::string& option) const { return words_.contains(option) || values_.contains(option); }

std::string Call::word(const std::string& option) const {
  if (given(option)) return words_.contains(option) ? words_.at(option) : "";
  const Option& known = declared(option);
  return contains(known.words, known.fallback) ? known.fallback : "";
}

size_t Call::choice(const std::string& option) const {
  const Words& words = declared(option).words;
  return static_cast<size_t>(std::ranges::find(words, word(option)) - words.begin());
}

Term Call::term(const std::string& option) const {
  if (values_.contains(option)) return values_.at(option);
  const std::string text = words_.contains(option) ? words_.at(option) : declared(option).fallback;
  return {{parse_number(text).value_or(text == "true" ? 1 : 0)}};
}

Value Call::value(const std::string& option) const {
  const Term found = term(option);
  if (found.size() != 1) fail(place_of(option), quote(option) + " must be a float, not a " + found.type_name());
  return found.parts[0];
}

std::vector<double> Call::numbers(const std::string& option, size_t count, bool whole) const {
  const Term found = term(option);
  if (found.size() != 1 && found.size() != count)
    fail(place_of(option), quote(option) + " cannot be a " + found.type_name() + " here");
  if (!found.is_constant())
    fail(place_of(option), quote(option) + " must be known before rendering",
         "use numbers and parameters, but not p or t");

  std::vector<double> known;
  for (size_t k = 0; k < count; ++k) {
    known.push_back(found.at(k).constant().value_or(0));
    if (whole && known.back() != std::floor(known.back()))
      fail(place_of(option), quote(option) + " must be a whole number");
  }
  return known;
}

uint64_t Call::seed() const {
  return combine(context_.seed, static_cast<uint64_t>(static_cast<int64_t>(numbers("seed", 1, true)[0])));
}

const Place& Call::place_of(const std::string& option) const {
  const Expr* const value = option_in(expr_, option);
  return value != nullptr ? value->place : expr_.place;
}

}  // namespace nb
