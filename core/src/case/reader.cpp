#include "case/reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <limits>

#include "base/defaults.hpp"
#include "case/case_format.hpp"
#include "case/support.hpp"
#include "runnel/error.hpp"

namespace runnel {
namespace {

using Kind = Json::Kind;
using Type = Parameter::Type;

std::string found(const Json& value) {
  if (value.is(Kind::array)) return fmt::format("a list of {}", value.items.size());
  return value.is(Kind::object) ? "an object" : print_json(value);
}

std::string list_of(const Parameter::Repeat& repeat) {
  if (repeat.least == repeat.most) return fmt::format("a list of {}", repeat.least);
  if (repeat.least + 1 == repeat.most)
    return fmt::format("a list of {} or {}", repeat.least, repeat.most);
  return repeat.least == 0 ? "a list, [ ... ]" : fmt::format("a list of at least {}", repeat.least);
}

/// How many lists deep its first entry lies.
std::size_t depth_of(const Json& value) {
  return !value.is(Kind::array) ? 0 : 1 + (value.items.empty() ? 0 : depth_of(value.items[0]));
}

std::string join(const std::string& path, const std::string& key) {
  return path.empty() ? key : path + '.' + key;
}

}  // namespace

Reader::Place Reader::Place::member(Json& item) const { return {item, join(path, item.key)}; }

Reader::Place Reader::Place::item(std::size_t index) const {
  return {value.items[index], join(path, std::to_string(index))};
}

Reader::Reader(CaseFile input, Catalogue& catalogue, Scope::MakeFunction make_function)
    : input_(std::move(input)), catalogue_(catalogue), scope_(input_, std::move(make_function)) {}

void Reader::check_outline() {
  const Setting format = read("format");
  if (format.integer() > case_format_version) {
    format.fail(fmt::format("this Runnel reads case formats up to {}. Install a newer one.",
                            case_format_version));
  }
  check_keys({input_.root, ""}, case_parameters());
  coordinates_ = read("coordinates").text();
  scope_.compile_names();
}

Setting Reader::read_entry(const std::string& key, const std::string& name) {
  return bind_component({*input_.root.find(key)->find(name), join(key, name)},
                        std::ranges::find(case_parameters(), key, &Parameter::name)->kind);
}

Setting Reader::read(const std::string& key, std::span<const Field> fields) {
  fields_ = fields;
  return bind_member({input_.root, ""},
                     *std::ranges::find(case_parameters(), key, &Parameter::name));
}

Setting Reader::read_component(const std::string& kind, const std::string& json) {
  Json value = parse_json(json, "default");
  value.set_line(input_.root.line);
  return bind_component({value, "(default)"}, kind);
}

Setting Reader::read_as(const std::string& key, const std::string& json) {
  input_.root.set(key, parse_json(json, "default")).set_line(input_.root.line);
  return read(key);
}

Setting Reader::bind(const Place& place, const Parameter& parameter, std::size_t repeats) {
  return repeats == 0 ? bind_one(place, parameter) : bind_repeat(place, parameter, repeats);
}

Setting Reader::bind_repeat(const Place& place, const Parameter& parameter, std::size_t repeats) {
  const Parameter::Repeat& repeat = parameter.repeats[repeats - 1];
  Json& value = place.value;
  std::vector<Setting> items;
  if (repeat.as == Parameter::Repeat::As::named) {
    if (!value.is(Kind::object)) {
      fail(place, "expected an object of named entries, but found " + found(value) + '.');
    }
    const Json* type = value.find("type");
    if (parameter.type == Type::component && type != nullptr && type->is(Kind::string)) {
      fail(place, R"(each entry needs a name of your choice: {"NAME": {"type": ...}}.)");
    }
    for (Json& item : value.items)
      items.push_back(bind(place.member(item), parameter, repeats - 1));
  } else if (repeat.as == Parameter::Repeat::As::one_or_list && depth_of(value) < repeats) {
    items.push_back(bind(place, parameter, repeats - 1));
  } else {
    check_length(place, repeat);
    const Index size = size_of(value.items);
    for (Index i = 0; i < size; ++i) items.push_back(bind(place.item(i), parameter, repeats - 1));
  }
  return make(place, Setting::Compound{}, std::move(items));
}

void Reader::check_length(const Place& place, Parameter::Repeat repeat) const {
  const bool is_vector = repeat.as == Parameter::Repeat::As::vector;
  if (is_vector) repeat = {repeat.as, dimension(), is_axisymmetric() ? repeat.most : dimension()};
  const Index size = size_of(place.value.items);
  if (place.value.is(Kind::array) && size >= repeat.least && size <= repeat.most) return;
  fail(place, fmt::format("expected {}, but found {}.{}", list_of(repeat), found(place.value),
                          is_vector ? vector_advice(place, repeat.least) : ""));
}

std::string Reader::vector_advice(const Place& place, int length) const {
  const std::vector<Json>& items = place.value.items;
  if (!place.value.is(Kind::array) || items.size() < 2 || items.size() > 3) return {};
  std::string list;
  for (int k = 0; k < length; ++k)
    list += (k > 0 ? ", " : "") + (k < size_of(items) ? print_json(items[k]) : "THIRD");
  const std::string line = fmt::format(R"( Write "{}": [{}])", place.value.key, list);
  if (size_of(items) < length) return line + '.';
  return line + (is_axisymmetric() ? ", since this vector has no part around the axis."
                                   : R"(, or add "coordinates": "3d" to the case.)");
}

void Reader::check_coordinates(const Place& place, const Catalogue::Entry& entry) const {
  const std::vector<std::string> supported = supported_coordinates(entry);
  if (std::ranges::count(supported, coordinates_) > 0) return;
  std::string lines;
  for (const std::string& name : supported)
    lines += fmt::format(R"({}"coordinates": "{}")", lines.empty() ? "" : " or ", name);
  fail(place,
       fmt::format(
           R"(the type "{}" does not work in a case whose coordinates are {}. It needs {}.{})",
           entry.type->name, coordinates_, lines,
           entry.bundled ? "" : " Its plugin must declare any others; see Registry::Support."));
}

Setting Reader::bind_one(const Place& place, const Parameter& parameter) {
  if (parameter.type != Type::boundaries && !parameter.kind.empty() && place.value.is(Kind::object))
    return bind_component(place, parameter.kind);
  switch (parameter.type) {
    case Type::number:
    case Type::integer: return make(place, number(place, parameter));
    case Type::flag:
      if (!place.value.is(Kind::boolean)) {
        fail(place, "expected true or false, but found " + found(place.value) + '.');
      }
      return make(place, place.value.flag);
    case Type::choice:
      if (std::ranges::count(parameter.choices, text(place)) == 0) {
        fail(place, fmt::format("unknown choice \"{}\". {}", text(place),
                                suggest(text(place), parameter.choices)));
      }
      break;
    case Type::path: return make(place, input_.resolve(text(place)));
    case Type::function: return make(place, function(place, parameter.variables));
    case Type::boundaries: return bind_boundaries(place);
    case Type::component: return bind_component(place, parameter.kind);
    case Type::group: return bind_object(place, parameter.members);
    case Type::text:
    case Type::curve:
    case Type::per_field: break;
  }
  return make(place, text(place));
}

Setting Reader::bind_member(const Place& parent, const Parameter& parameter) {
  Json& object = parent.value;
  Json* value = object.find(parameter.name);
  if (value == nullptr || value->is(Kind::null)) {
    if (parameter.required) {
      fail(parent, fmt::format("the key \"{}\" is missing. {}", parameter.name, parameter.help));
    }
    const Json* other =
        parameter.default_key.empty() ? nullptr : object.find(parameter.default_key);
    if (other != nullptr && !other->is(Kind::null)) {
      value = &object.set(parameter.name, *other);
    } else if (!parameter.default_json.empty()) {
      value = &object.set(parameter.name, parse_json(parameter.default_json, "default"));
      const bool is_vector = !parameter.repeats.empty() &&
                             parameter.repeats.back().as == Parameter::Repeat::As::vector;
      if (is_vector && dimension() == 3 && value->items.size() == 2)
        value->items.push_back(Json(value->items.back()));
      value->set_line(object.line);
    } else {
      return {parameter.name, input_.where(object, join(parent.path, parameter.name))};
    }
  }
  return bind(parent.member(*value), parameter, parameter.repeats.size());
}

Setting Reader::bind_field(const Place& parent, const Field& field, const std::string& variables) {
  Json* value = parent.value.find(field.name);
  if (value == nullptr || value->is(Kind::null)) {
    return {field.name, input_.where(parent.value, join(parent.path, field.name))};
  }
  const Place place = parent.member(*value);
  const auto component = [&](const Place& item) {
    return make(item, item.value.is(Kind::null) ? Setting::Value() : function(item, variables));
  };
  std::vector<Setting> items;
  if (field.size() == 1 && !value->is(Kind::array)) {
    items.push_back(component(place));
  } else if (value->is(Kind::array) && size_of(value->items) == field.size()) {
    for (Index i = 0; i < field.size(); ++i) items.push_back(component(place.item(i)));
  } else {
    fail(place,
         fmt::format("expected a list of {}, one for each component, but found {}.{}", field.size(),
                     found(*value), field.size() > 1 ? vector_advice(place, field.size()) : ""));
  }
  return make(place, Setting::Compound{}, std::move(items));
}

Setting Reader::bind_object(const Place& place, const Parameters& parameters) {
  check_keys(place, parameters);
  const bool has_fields = std::ranges::count(parameters, Type::per_field, &Parameter::type) > 0;
  std::vector<Setting> items;
  for (const Parameter& parameter : parameters) {
    if (parameter.type != Type::per_field) {
      // A field keeps its name, even if a later release has given that to a key.
      if (has_fields && std::ranges::count(fields_, parameter.name, &Field::name) > 0) continue;
      items.push_back(bind_member(place, parameter));
      continue;
    }
    for (const Field& field : fields_)
      items.push_back(bind_field(place, field, parameter.variables));
  }
  return make(place, Setting::Compound{}, std::move(items));
}

Setting Reader::bind_component(const Place& place, const std::string& kind) {
  if (!place.value.is(Kind::object)) {
    fail(place, R"(expected an object, {"type": ...}, but found )" + found(place.value) + '.');
  }
  Json* type = place.value.find("type");
  if (type == nullptr && place.path.starts_with("tables.")) {
    type = &place.value.set("type", parse_json(defaults::table_type, "default"));
    type->set_line(place.value.line);
  }
  if (type == nullptr) {
    for (Json& item : place.value.items) {
      if (suggest(item.key, {"type"}).starts_with("Did")) {
        fail(place.member(item),
             fmt::format(R"(unknown key "{}". Did you mean "type"?)", item.key));
      }
    }
    fail(place, "the key \"type\" is missing. " + suggest("", catalogue_.names(kind)));
  }
  const Place type_place = place.member(*type);
  const std::string where = input_.where(*type, type_place.path);
  const Catalogue::Entry entry = catalogue_.require(kind, text(type_place), where);
  check_coordinates(type_place, entry);
  return bind_object(place, all_parameters(*entry.type));
}

/// Gives a list whose items are names, numbers or functions.
Setting Reader::bind_boundaries(const Place& place) {
  const auto one = [&](const Place& item) {
    if (item.value.is(Kind::string)) return make(item, item.value.text);
    if (item.value.is(Kind::number)) return make(item, number(item, Parameter::integer("", "")));
    if (!item.value.is(Kind::object)) {
      fail(item, R"(expected a boundary's name or number, "all" or {"where": ...}, but found )" +
                     found(item.value) + '.');
    }
    return bind_object(item, {Parameter::function("where", "x y", "Not 0 on the faces meant.")})[0];
  };
  std::vector<Setting> items;
  if (!place.value.is(Kind::array)) items.push_back(one(place));
  for (std::size_t i = 0; place.value.is(Kind::array) && i < place.value.items.size(); ++i) {
    items.push_back(one(place.item(i)));
  }
  return make(place, Setting::Compound{}, std::move(items));
}

Function Reader::function(const Place& place, const std::string& variables) {
  if (place.value.is(Kind::number)) return Function(place.value.number);
  if (!place.value.is(Kind::string)) {
    fail(place, "expected a number or an expression, but found " + found(place.value) + '.');
  }
  return scope_.compile(place.value.text, variables, input_.where(place.value, place.path));
}

double Reader::number(const Place& place, const Parameter& parameter) {
  double value = function(place, "")({});
  double maximum = parameter.maximum;
  double minimum = parameter.minimum;
  if (parameter.type == Type::integer) {
    constexpr double rounding = 1e-12;
    if (std::abs(value - std::round(value)) > rounding * std::abs(value)) {
      fail(place, fmt::format("expected a whole number, but found {}.", value));
    }
    value = std::round(value);
    maximum = std::min<double>(maximum, std::numeric_limits<int>::max());
    minimum = std::max<double>(minimum, std::numeric_limits<int>::min());
  }
  const auto refuse = [&](const char* relation, double bound) {
    fail(place, fmt::format("{} is out of range: it must be {} {}.", value, relation, bound));
  };
  if (parameter.excludes_minimum && value <= minimum) refuse("above", minimum);
  if (value < minimum) refuse("at least", minimum);
  if (value > maximum) refuse("at most", maximum);
  return value;
}

const std::string& Reader::text(const Place& place) const {
  if (!place.value.is(Kind::string)) {
    fail(place, "expected text in quotes, but found " + found(place.value) + '.');
  }
  return place.value.text;
}

void Reader::check_keys(const Place& place, const Parameters& parameters) const {
  if (!place.value.is(Kind::object)) {
    fail(place, "expected an object, { ... }, but found " + found(place.value) + '.');
  }
  std::vector<std::string> keys;
  for (const Parameter& parameter : parameters) {
    if (parameter.type != Type::per_field) {
      keys.push_back(parameter.name);
      continue;
    }
    for (const Field& field : fields_) keys.push_back(field.name);
  }
  for (Json& item : place.value.items) {
    if (std::ranges::count(keys, item.key) > 0) continue;
    const bool means_parameter = item.line == Json::from_command_line && place.path.empty() &&
                                 std::ranges::count(scope_.parameter_names(), item.key) > 0;
    fail(place.member(item),
         fmt::format("unknown key \"{}\". {}", item.key,
                     means_parameter ? "Did you mean parameters." + item.key + '?'
                                     : suggest(item.key, keys)));
  }
}

Setting Reader::make(const Place& place, Setting::Value value, std::vector<Setting> items) const {
  return {place.value.key, input_.where(place.value, place.path), std::move(value),
          std::move(items)};
}

void Reader::fail(const Place& place, const std::string& message) const {
  make(place, {}).fail(message);
}

}  // namespace runnel
