#include <memory>

#include "../outflow/open_boundary.hpp"
#include "../outflow/sole_load.hpp"
#include "runnel/completion.hpp"
#include "runnel/form.hpp"
#include "runnel/plugin.hpp"

namespace {

using namespace runnel;

/// P = proximal Q + Pc, and compliance dPc/dt = Q - (Pc - distal_pressure) / distal.
///
/// The flow rate Q is an unknown, so the outlet's nodes are coupled only through it. The other
/// unknown is how far Pc has risen since the start.
class Circuit : public FaceForm<Circuit> {
 public:
  Circuit(const Setting& settings, Context& context, const FaceLoad& outlet)
      : CompiledForm(outlet.on()), velocity_(use(outlet.field())) {
    const auto number = [&](const char* key, double otherwise) {
      return settings[key].given() ? settings[key].number() : otherwise;
    };
    const bool is_whole = settings["compliance"].given() && settings["distal"].given();
    if (settings["resistance"].given()
            ? settings["proximal"].given() || settings["compliance"].given() ||
                  settings["distal"].given()
            : !is_whole)
      settings.fail(R"(give either "resistance", or "proximal", "compliance" and "distal".)");
    if (!is_whole && settings["initial_pressure"].given())
      settings["initial_pressure"].fail("a resistance alone has no pressure to start with.");
    proximal_ = number("resistance", number("proximal", 0));
    compliance_ = number("compliance", 0);
    distal_ = number("distal", 0);
    distal_pressure_ = settings["distal_pressure"].number();
    start_pressure_ = number("initial_pressure", distal_pressure_);
    flow_ = use_unknown(context.add_unknowns({settings["name"].text() + ".flow_rate", 1, 0}));
    if (is_whole)
      rise_ = use_unknown(context.add_unknowns({settings["name"].text() + ".pressure_rise", 1, 0}));
  }

  // The equation of Q is multiplied by the resistance, which keeps the matrix balanced in any
  // units.
  template <class Number>
  void weak_form(const FormPoint<Number>& at, FormTerms<Number>& terms) const {
    Number pressure = proximal_ * at.value(flow_) + start_pressure_;
    if (rise_.number != none) pressure += at.value(rise_);
    terms.add_source(velocity_, pressure * at.normal);
    terms.source(flow_) = -(proximal_ + distal_) * dot(at.vector(velocity_), at.normal);
  }

  void own_equations(const auto& at, auto& terms) const {
    terms.source(flow_) = (proximal_ + distal_) * at.value(flow_);
    if (rise_.number == none) return;
    terms.source(rise_) = compliance_ * at.rate(rise_) - at.value(flow_) +
                          1 / distal_ * (at.value(rise_) + (start_pressure_ - distal_pressure_));
  }

 private:
  Field velocity_;
  double proximal_, compliance_, distal_, distal_pressure_, start_pressure_;
  FormUnknown flow_, rise_;
};

class Windkessel : public OpenBoundary, public Completion {
 public:
  Windkessel(const Setting& settings, Context& context)
      : OpenBoundary(settings, context, Function(0)) {
    context.add_helper(std::make_unique<Circuit>(settings, context, *this));
  }

  /// It replaces an earlier `outflow`, but nothing can replace its circuit.
  void complete(Context& context) override {
    require_sole_load(context, *this, field(), [](const BoundaryFace::Use& use, bool is_later) {
      return is_later && use.load->is_exclusive();
    });
  }
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<Windkessel>(
      "windkessel",
      "An outlet into a lumped model of the vessels beyond it. It is outflow at the pressure P = "
      "proximal Q + Pc, where Q is its flow rate and compliance dPc/dt = Q - (Pc - "
      "distal_pressure) / distal.",
      {Parameter::boundaries("on", "One outlet."),
       Parameter::number("resistance",
                         "In place of the next three: P = resistance Q + distal_pressure.")
           .above(0)
           .optional(),
       Parameter::number("proximal", "The resistance before the compliance. Absent: 0.")
           .at_least(0)
           .optional(),
       Parameter::number("compliance", "Volume per unit pressure.").at_least(0).optional(),
       Parameter::number("distal", "The resistance after it.").above(0).optional(),
       Parameter::number("distal_pressure", "That of the veins.").by_default("0"),
       Parameter::number("initial_pressure", "Pc at the start. Absent: distal_pressure.")
           .optional(),
       Parameter::number("backflow", "As for outflow. 1 keeps a run stable when the flow reverses.")
           .at_least(0)
           .by_default("1"),
       Parameter::text("name",
                       "Its unknowns are NAME.flow_rate and NAME.pressure_rise, which is Pc less "
                       "its first value.")
           .by_default(R"("windkessel")")},
      Registry::anywhere);
}
