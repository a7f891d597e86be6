#pragma once

#include <map>
#include <memory>
#include <string>

#include "model/model.hpp"

namespace runnel {

/// The runs that a case's `initial.from` names. Each is read once, and every rank holds all of it.
class EarlierRuns {
 public:
  /// Sets `Model::earlier_state`, if the model asks for one. `case_file` is the model's.
  /// Collective.
  void attach(Model& model, const std::string& case_file);

 private:
  class Run;
  std::map<std::string, std::shared_ptr<Run>> runs_;
};

}  // namespace runnel
