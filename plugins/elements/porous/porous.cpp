#include <algorithm>
#include <vector>

#include "runnel/completion.hpp"
#include "runnel/form.hpp"
#include "runnel/plugin.hpp"
#include "runnel/toolkit/fluids.hpp"
#include "runnel/viscosity_law.hpp"

namespace {

using namespace runnel;

class Porous : public CellForm<Porous>, public Completion {
 public:
  explicit Porous(const Setting& settings)
      : settings_(settings), permeability_(settings["permeability"].number()) {}

  void connect(const Context& context) override {
    if (context.all<Fluid>().size() > 1) settings_.fail("porous does not work with two fluids.");
    viscosity_ = form_viscosity(context.fluid(settings_));
    for (const Field& field : viscosity_.fields()) use(field);
  }

  void complete(Context& context) override {
    const std::vector<bool> own = context.cells_of_element(*this);
    const std::vector<bool> wet = context.cells_of(viscosity_.velocity);
    if (!std::ranges::equal(own, wet, std::less_equal()))
      settings_.fail(R"(the flow's "region" must include the porous one.)");
  }

  void weak_form(const auto& at, auto& terms) const {
    terms.add_source(viscosity_.velocity,
                     1 / permeability_ * viscosity_(at) * at.vector(viscosity_.velocity));
  }

 private:
  Setting settings_;
  double permeability_;
  FormViscosity viscosity_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<Porous>("porous",
                       "Fills a region of the flow with a porous medium at rest (Brinkman). It "
                       "adds the drag viscosity u / permeability.",
                       {Parameter::number("permeability", "An area.").above(0)},
                       Registry::anywhere);
}
