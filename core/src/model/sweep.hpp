#pragma once

#include <memory>
#include <string>
#include <vector>

#include "model/model.hpp"

namespace runnel {

/// A case with its plugins found: the source of a model for each value of its sweep.
class Sweep {
 public:
  /// Collective.
  Sweep(const Case& input, const Communicator& ranks, Journal& journal);

  /// The model for the first value.
  Model& first() { return *first_; }
  std::unique_ptr<Model> make_model(Index sweep_index);

  Index size() const { return swept_.empty() ? 1 : size_of(values_); }
  /// Empty without a sweep.
  const std::string& swept() const { return swept_; }
  double value(Index sweep_index) const { return values_[sweep_index]; }
  /// The trace's.
  std::vector<std::string> columns() const;
  const std::string& file() const { return input_.file; }
  /// The case as given, with the command line's changes.
  const Json& given() const { return input_.root; }
  const Catalogue& catalogue() const { return catalogue_; }

 private:
  void warn_of_idle_input();

  const Communicator& ranks_;
  Journal& journal_;
  CaseFile input_;
  Catalogue catalogue_;
  std::string swept_;
  std::vector<double> values_;
  std::unique_ptr<Model> first_;
};

}  // namespace runnel
