#include "model/model.hpp"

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

const Setting& Model::read(const std::string& key) {
  return settings.insert_or_assign(key, reader.read(key, physics.fields)).first->second;
}

}  // namespace runnel
