#pragma once

#include "runnel/material.hpp"
#include "runnel/plugin.hpp"

namespace runnel {

/// Not a plugin: a material that is given by its constants at small strains.
class ElasticConstants : public Material {
 public:
  static Parameters parameters() {
    return {Parameter::number("youngs_modulus", "Or give shear_modulus.").above(0).optional(),
            Parameter::number("shear_modulus", "In place of youngs_modulus.").above(0).optional(),
            Parameter::number("poisson_ratio", "With 0.5, it is incompressible.")
                .above(-1)
                .at_most(0.5)};
  }

  explicit ElasticConstants(const Setting& settings)
      : poisson_ratio_(settings["poisson_ratio"].number()) {
    const Setting& youngs = settings["youngs_modulus"];
    if (youngs.given() == settings["shear_modulus"].given())
      settings.fail(R"(give either "youngs_modulus" or "shear_modulus".)");
    shear_modulus_ = youngs.given() ? youngs.number() / (2 + 2 * poisson_ratio_)
                                    : settings["shear_modulus"].number();
  }

  /// One over Lame's first constant.
  double compliance() const override {
    return (1 - 2 * poisson_ratio_) / (2 * poisson_ratio_ * shear_modulus_);
  }
  double shear_modulus() const override { return shear_modulus_; }

 private:
  double poisson_ratio_;
  double shear_modulus_;
};

}  // namespace runnel
