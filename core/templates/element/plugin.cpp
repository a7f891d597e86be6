#include <runnel/plugin.hpp>
#include <runnel/toolkit/weak_form.hpp>

using namespace runnel;

/// Advection and diffusion: dc/dt + wind . grad c = div(diffusivity grad c).
class Transport : public WeakFormElement<Transport, 1> {
 public:
  Transport(const Setting& settings, Context& context)
      : wind_(settings["wind"].functions()), diffusivity_(settings["diffusivity"].number()) {
    use(context.add_field({"concentration", {"c"}}));
  }

  /// The residual is the integral of source * w + flux . grad w, for each test function w.
  void weak_form(const auto& at, auto& terms) const {
    const auto& [dc_dx, dc_dy] = at.gradient[0];
    terms.source[0] = at.rate[0] + at(wind_[0]) * dc_dx + at(wind_[1]) * dc_dy;
    terms.flux[0] = {diffusivity_ * dc_dx, diffusivity_ * dc_dy};
  }

 private:
  std::vector<Function> wind_;
  double diffusivity_;
};

RUNNEL_PLUGIN(registry) {
  registry.add<Transport>("my_plugin", "A concentration that a given wind carries.",
                          {Parameter::function("wind", "x y t", "The velocity.").vector(),
                           Parameter::number("diffusivity", "Its diffusivity.").above(0)});
}
