#pragma once

#include <memory>
#include <span>
#include <utility>

#include "runnel/types.hpp"

namespace runnel {

/// What an expression may depend on: `x y z`, `t`, `s` and `nx ny nz`.
struct Arguments {
  Vec position{};
  double time = 0;
  double s = 0;
  Vec normal{};
};

/// An expression from the case file. Calling it throws if the value is not real and finite.
class Function {
 public:
  class Evaluator : public Component {
   public:
    virtual double evaluate(const Arguments& arguments) const = 0;
    virtual bool uses_time() const = 0;
  };

  explicit Function(double constant = 0) : constant_(constant) {}
  explicit Function(std::shared_ptr<const Evaluator> evaluator)
      : evaluator_(std::move(evaluator)) {}

  double operator()(const Arguments& arguments) const {
    return evaluator_ ? evaluator_->evaluate(arguments) : constant_;
  }
  /// Copies of a function share one evaluator. It is null for a constant.
  const Evaluator* evaluator() const { return evaluator_.get(); }
  bool is_constant() const { return !evaluator_; }
  bool uses_time() const { return evaluator_ && evaluator_->uses_time(); }

 private:
  double constant_ = 0;
  std::shared_ptr<const Evaluator> evaluator_;
};

/// A vector whose components are expressions.
inline Vec evaluate(std::span<const Function> components, const Arguments& arguments) {
  Vec result;
  for (int axis = 0; axis < size_of(components); ++axis) result[axis] = components[axis](arguments);
  return result;
}

}  // namespace runnel
