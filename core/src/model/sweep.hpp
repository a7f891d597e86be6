#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "model/model.hpp"

namespace runnel {

/// A case with its plugins found. It makes a model for each value of the swept parameter, and for
/// any other change of its parameters.
class Sweep {
 public:
  /// Reads the case, checks the model of every value, and keeps the first. If `text` is given, it
  /// takes the place of the case's file. Collective.
  Sweep(const Case& input, const Communicator& ranks, Journal& journal,
        const std::optional<std::string>& text = {});

  /// The model of the first value.
  Model& model() { return *first_; }
  const std::shared_ptr<Model>& first() const { return first_; }
  /// `changes` are to further parameters, which the case must have. Collective.
  std::shared_ptr<Model> make_model(Index sweep_index, ParameterValues changes = {});

  Index size() const { return swept_.empty() ? 1 : size_of(values_); }
  /// Empty without a sweep.
  const std::string& swept() const { return swept_; }
  double value(Index sweep_index) const { return values_[sweep_index]; }
  /// The parameters that have columns in the trace: the swept one, or those of an analysis.
  const std::vector<std::string>& varied() const { return varied_; }
  /// The columns of the trace.
  const std::vector<std::string>& columns() const { return columns_; }
  /// The window of the statistics, and the case with every default, for the first value.
  const Window& window() const { return window_; }
  const Json& filled() const { return filled_; }
  const std::string& file() const { return input_.file; }
  /// The case as given, with the command line's changes.
  const Json& given() const { return input_.root; }
  const Catalogue& catalogue() const { return catalogue_; }

 private:
  void warn_of_idle_input();
  void list_columns();

  const Communicator& ranks_;
  Journal& journal_;
  CaseFile input_;
  Catalogue catalogue_;
  std::string swept_;
  std::vector<double> values_;
  std::vector<std::string> varied_;
  std::shared_ptr<Model> first_;
  std::shared_ptr<const Model> lender_;
  std::vector<std::string> columns_{"time"};
  Window window_;
  Json filled_;
};

}  // namespace runnel
