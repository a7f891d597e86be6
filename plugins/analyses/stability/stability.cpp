#include <fmt/core.h>

#include <algorithm>
#include <span>
#include <string>
#include <vector>

#include "runnel/plugin.hpp"
#include "runnel/toolkit/bytes.hpp"
#include "search.hpp"

namespace {

using namespace runnel;
using namespace runnel::analysis;

/// Newton's method refuses equations that have a neutral mode, since their steady state is not
/// unique. An initial state that is steady already serves then.
void find_steady_state(Problem& problem) {
  const Vector start = to_vector(problem.state());
  try {
    problem.solve();
  } catch (const Error& error) {
    if (error.status() != Status::solve_failed ||
        problem.ranks().any(size_of(problem.state()) != size_of(start)))
      throw;
    problem.set_state(view(start));
    const Algebra algebra(problem);
    if (!(algebra.residual_norm(to_vector(problem.residual())) <=
          1e-14 * algebra.change_norm(start)))
      throw;
    problem.note(
        "the steady state is not unique. The initial state is one, and is taken as it is.");
  }
}

class Stability : public Analysis, public Stateful {
 public:
  explicit Stability(const Setting& settings)
      : search_(settings), shown_(settings["modes"].integer()) {}

  std::vector<std::string> quantities(std::span<const std::string> /*measured*/) const override {
    return Search::quantities();
  }

  void step(Problem& problem) override {
    find_steady_state(problem);
    Pencil pencil(problem);
    const std::vector<Mode> modes = search_.find(problem, pencil);
    const Index row = problem.record(Search::leading(modes));
    search_.list(modes, row);
    const Complex first = modes[0].value;
    problem.note(
        fmt::format("the rightmost eigenvalue found is {:.8g}{}, which is {}. It looked {}.",
                    first.real(), first.imag() != 0 ? fmt::format(" +- {:.8g}i", first.imag()) : "",
                    modes[0].is_unstable()  ? "unstable"
                    : modes[0].growth() < 0 ? "stable"
                                            : "neutral",
                    search_.where_it_looked()));
    // The modes of a sweep's later values are told apart by their rows of the trace.
    for (int k = 0; k < std::min(shown_, size_of(modes)); ++k)
      problem.record_mode(
          fmt::format("mode_{}{}", k + 1, row > 0 ? fmt::format("_row_{}", row) : ""),
          modes[k].value, view(modes[k].vector));
  }

  Findings findings() const override {
    Findings result;
    search_.add_findings(result);
    return result;
  }

  std::string save() const override {
    ByteWriter out;
    Search(search_).store(out);
    return out.bytes;
  }
  void restore(const std::string& bytes) override {
    ByteReader in(bytes);
    search_.store(in);
  }

 private:
  Search search_;
  int shown_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  Parameters parameters = Search::parameters("6");
  parameters.push_back(
      Parameter::integer(
          "modes",
          "How many of the rightmost modes go to the output, and are stored for initial.from.")
          .at_least(0)
          .by_default("2"));
  registry.add<Stability>(
      "stability",
      "The eigenvalues of the steady state: a small disturbance goes as exp((real + I imag) t). "
      "They go to eigenvalues.csv. The trace gets the rightmost, as stability.real and "
      "stability.imag, and the number of unstable ones.",
      parameters, Registry::anywhere);
}
