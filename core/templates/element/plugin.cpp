#include <runnel/form.hpp>
#include <runnel/plugin.hpp>

using namespace runnel;

/// Advection and diffusion: dc/dt + wind . grad c = div(diffusivity grad c).
class Transport : public CellForm<Transport> {
 public:
  Transport(const Setting& settings, Context& context)
      : concentration_(use(context.add_field({"concentration", {"c"}}))),
        wind_(settings["wind"].functions()),
        diffusivity_(settings["diffusivity"].number()) {}

  /// The residual is the integral of source * w + flux . grad w, for each test function w.
  void weak_form(const auto& at, auto& terms) const {
    const auto& gradient = at.gradient(concentration_);
    terms.source(concentration_) = at.rate(concentration_) + dot(at(wind_), gradient);
    terms.flux(concentration_) = diffusivity_ * gradient;
  }

 private:
  Field concentration_;
  std::vector<Function> wind_;
  double diffusivity_;
};

RUNNEL_PLUGIN(registry) {
  registry.add<Transport>("my_plugin", "A concentration that a given wind carries.",
                          {Parameter::function("wind", "x y t", "The velocity.").vector(),
                           Parameter::number("diffusivity", "Its diffusivity.").above(0)},
                          Registry::anywhere);
}
