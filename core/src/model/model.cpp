#include "model/model.hpp"

#include <algorithm>

#include "model/case_context.hpp"
#include "model/factory.hpp"

namespace runnel {

Model::Model(CaseFile input, Catalogue& types, const Communicator& communicator, Journal& log)
    : ranks(communicator),
      journal(log),
      catalogue(types),
      reader(std::move(input), types,
             [this](const std::string& key, const std::string& name) -> const ExpressionFunction& {
               const auto entry = settings.emplace(key + '.' + name, reader.read_entry(key, name));
               const Setting* outer = being_made;
               const auto function = make<ExpressionFunction>(*this, entry.first->second);
               being_made = outer;
               return *function;
             }),
      context(make_context(*this)) {
  reader.check_outline();
  physics.is_axisymmetric = reader.is_axisymmetric();
  coarse.dimension = reader.dimension();
}

std::string to_text(const ParameterValues& values) {
  std::string text;
  for (const auto& [name, value] : values)
    text += (text.empty() ? "" : ", ") + name + " = " + to_text(value);
  return text;
}

double Model::parameter(const Setting& name) const {
  const std::vector<std::string> names = reader.scope().parameter_names();
  if (std::ranges::count(names, name.text()) == 0)
    name.fail("unknown parameter \"" + name.text() + "\". " + suggest(name.text(), names));
  return reader.scope().value_of(name.text());
}

const Setting& Model::read(const std::string& key) {
  return settings.insert_or_assign(key, reader.read(key, physics.fields)).first->second;
}

}  // namespace runnel
