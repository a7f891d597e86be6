#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "pencil.hpp"
#include "runnel/analysis.hpp"
#include "runnel/parameter.hpp"

namespace runnel::analysis {

/// Finds the eigenvalues that a case asks for, and keeps their table.
class Search {
 public:
  /// The keys that it reads. `count` is the default of that key.
  static Parameters parameters(const std::string& count);
  /// The columns that `leading` fills.
  static std::vector<std::string> quantities() {
    return {"stability.real", "stability.imag", "stability.unstable"};
  }
  static std::vector<double> leading(std::span<const Mode> modes);

  explicit Search(const Setting& settings);

  /// The modes of the problem's present state, the rightmost first. Warnings name the state by
  /// `place`, such as "Re = 40". Collective.
  std::vector<Mode> find(Problem& problem, Pencil& pencil, const std::string& place = "");
  /// Says in words where the last `find` looked.
  std::string where_it_looked() const;

  /// Adds the modes of a row of the trace to the table.
  void list(std::span<const Mode> modes, Index row);
  /// The table, and for the summary, the eigenvalues and the shifts of its last row.
  void add_findings(Findings& findings) const;
  void store(auto& archive) { archive(table_.rows, shifts_used_); }

 private:
  std::vector<Mode> rightmost(Problem& problem, Pencil& pencil, const std::string& opening);

  int count_;
  std::vector<Complex> shifts_;
  std::optional<double> max_frequency_;
  double top_ = 0;
  std::vector<std::vector<double>> shifts_used_;
  Trace table_{{"real", "imag", "residual", "row"}, {}};
};

}  // namespace runnel::analysis
