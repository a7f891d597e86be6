#include "../flux/scalar_field.hpp"
#include "runnel/form.hpp"
#include "runnel/plugin.hpp"

namespace {

using namespace runnel;

class Robin : public FaceForm<Robin> {
 public:
  Robin(const Setting& settings, const Context& context)
      : CompiledForm(context.boundaries(settings["on"])),
        field_(use(scalar_field(settings, context))),
        coefficient_(settings["coefficient"].function()),
        outside_(settings["outside"].function()) {
    if (coefficient_.is_constant() && coefficient_({}) < 0)
      settings["coefficient"].fail("this must not be negative.");
  }

  void weak_form(const auto& at, auto& terms) const {
    terms.source(field_) = at(coefficient_) * (at.value(field_) - at(outside_));
  }

 private:
  Field field_;
  Function coefficient_, outside_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<Robin>(
      "robin",
      "A wall that lets heat or a solute through. What diffuses out is coefficient (c - outside).",
      {Parameter::boundaries("on", "Where."),
       Parameter::function("coefficient", "x y t",
                           "The coefficient of transfer, or a wall's rate of reaction."),
       Parameter::function("outside", "x y t", "The field's value beyond the wall.")
           .by_default("0"),
       Parameter::text("field", "The field, if the case has several scalar ones.").optional()},
      Registry::anywhere);
}
