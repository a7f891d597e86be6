#include <algorithm>
#include <numeric>
#include <optional>

#include "runnel/plugin.hpp"
#include "schur.hpp"

namespace {

using namespace runnel;
using block::Likeness;
using block::Part;

/// Block Gauss-Seidel, in one pass: the unknowns off the mesh, such as a wall's, exactly; then the
/// pressure, by its Schur complement; then each other component, by one multigrid cycle. There are
/// no inner iterations, so the work of one pass is proportional to the number of unknowns.
class Block : public Preconditioner {
 public:
  Block(const Setting& /*settings*/, Context& context) : ranks_(context.ranks()) {
    for (const Field& field : context.fields()) on_mesh_ += field.size();
  }

  void analyse(const LinearSystem& system) override {
    system_ = system;
    stages_.clear();
    const auto is_multiplier = [&](Index column) {
      return block::is_multiplier(system, column, on_mesh_);
    };
    primary_.emplace(system, std::not_fn(is_multiplier));
    const auto add = [&](Role role, const std::function<bool(Index)>& belongs) {
      if (Part part(system, belongs); !part.is_empty()) stages_.push_back({std::move(part), role});
    };
    add(Role::off_mesh, [&](Index column) { return system.components[column] >= on_mesh_; });
    add(Role::multipliers, is_multiplier);
    for (int component = 0; component < on_mesh_; ++component) {
      add(Role::component, [&](Index column) {
        return system.components[column] == component && !is_multiplier(column);
      });
    }
  }

  void factor() override {
    const std::vector<Vec> positions = system_.details->positions();
    for (Stage& stage : stages_) stage.inverse = nullptr;
    for (auto& [own, role, inverse] : stages_) {
      if (role == Role::multipliers) {
        block::SchurInverse schur(system_, *primary_, own, on_mesh_, positions, ranks_);
        inverse = [schur = std::move(schur)](const TpetraVector& load, TpetraVector& found) {
          found.scale(-1, schur.apply(load));
        };
      } else {
        inverse = near_inverse(
            extract(system_, own, own), own, positions,
            role == Role::off_mesh ? Likeness::unknown : Likeness::convection_and_diffusion);
      }
    }
  }

  void solve(std::span<const double> right_side, std::span<double> solution) override {
    std::ranges::fill(solution, 0);
    std::vector<double> known;
    for (const auto& [own, role, inverse] : stages_) {
      TpetraVector found(own.row_map, 1);
      inverse(load(own, right_side, known), found);
      own.put(found, solution);
      for (const Index row : own.rows) solution[row] /= system_.scales[row];
      if (&own != &stages_.back().own) known = block::by_column(system_, solution);
    }
  }

 private:
  enum class Role : std::uint8_t { off_mesh, multipliers, component };
  /// One part's share of the pass.
  struct Stage {
    Part own;
    Role role;
    block::Inverse inverse{};
  };

  /// The right side of one part, minus the contribution of the unknowns already solved for; `known`
  /// holds those, by column. The result is unscaled, like the blocks. They are unscaled because
  /// multigrid assumes that the near-null vector is constant.
  TpetraVector load(const Part& part, std::span<const double> right_side,
                    std::span<const double> known) const {
    TpetraVector result(part.row_map, 1, false);
    double* entry = result.getLocalViewHost(Tpetra::Access::OverwriteAll).data();
    for (const Index row : part.rows) {
      const std::size_t first = system_.row_starts[row];
      const auto values =
          system_.values.subspan(first, known.empty() ? 0 : system_.row_starts[row + 1] - first);
      const double given = std::transform_reduce(
          values.begin(), values.end(), system_.columns.data() + first, 0.0, std::plus(),
          [&](double value, Index column) { return value * known[column]; });
      *entry++ = (right_side[row] - given) / system_.scales[row];
    }
    return result;
  }

  const Communicator& ranks_;
  int on_mesh_ = 0;  ///< The number of components that belong to fields.
  LinearSystem system_;
  std::optional<Part> primary_;
  std::vector<Stage> stages_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<Block>("block",
                      "A Schur-complement preconditioner, with MueLu's multigrid on the blocks. It "
                      "is for meshes too large to factor.");
}
