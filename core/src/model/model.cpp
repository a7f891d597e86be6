#include "model/model.hpp"

#include "model/case_context.hpp"

namespace runnel {

Model::Model(CaseFile input, Catalogue& types, const Communicator& communicator, Journal& log)
    : ranks(communicator),
      journal(log),
      catalogue(types),
      reader(std::move(input), types),
      context(make_context(*this)) {}

const Setting& Model::read(const std::string& key) {
  return settings.insert_or_assign(key, reader.read(key, physics.fields)).first->second;
}

}  // namespace runnel
