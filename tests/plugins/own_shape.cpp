// The equation c = 1, tested on the moving cells, with its own derivative in the cells' shape.

#include <algorithm>

#include "runnel/plugin.hpp"
#include "runnel/toolkit/pack_map.hpp"
#include "runnel/toolkit/weak_form.hpp"

namespace {

using namespace runnel;

class OwnShape : public WeakFormElement<OwnShape, 1>, public ShapeDerivative {
 public:
  OwnShape(const Setting& settings, Context& context) : factor_(settings["factor"].number()) {
    use(context.add_field({"colour", {"c"}, Space::quadratic}));
  }

  void weak_form(const auto& at, auto& terms) const { terms.source[0] = at.value[0] - 1; }

  void shape_derivative(const CellBlock& block, std::span<Pack> derivative) const override {
    std::ranges::fill(derivative, 0);
    const auto bases = standard_bases(block.shape, Space::quadratic);
    for (std::size_t q = 0; q < bases.size(); ++q) {
      const Basis& basis = bases[q];
      const int size = basis.size;
      const PackMap map(basis, size, block.positions.data());
      const Pack source = factor_ * standard_rule(block.shape)[q].weight * map.determinant *
                          (interpolate(basis, size, block.values.data()) - 1);
      for (int k = 0; k < 2 * size * size; ++k) {
        // Moving a node changes the area by its function's gradient.
        const Vec local = basis.gradients[k % size];
        derivative[k] +=
            source * basis.values[k / (2 * size)] * map.gradient(local.x, local.y)[k / size % 2];
      }
    }
  }

 private:
  double factor_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<OwnShape>("own_shape", "For tests.", {Parameter::number("factor", "1 is right.")});
}
