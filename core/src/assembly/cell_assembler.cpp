#include "assembly/cell_assembler.hpp"

#include <algorithm>

#include "base/blame.hpp"

namespace runnel {

std::vector<Index> coordinate_columns(const Discretisation& space, Index cell) {
  std::vector<Index> columns;
  for (int axis = 0; axis < 2; ++axis) {
    for (const Index node : space.cells()[cell])
      columns.push_back(space.layout.size() + 2 * node + axis);
  }
  return columns;
}

double coordinate_step(const Discretisation& space, Index cell) {
  const auto nodes = space.cells()[cell];
  const auto& positions = space.mesh.local.start_positions;
  return 1e-5 * std::min(norm(positions[nodes[1]] - positions[nodes[0]]),
                         norm(positions[nodes[2]] - positions[nodes[1]]));
}

CellAssembler::CellAssembler(const Placed<Element>& element, const Discretisation& space,
                             const CellBatches& cells)
    : element_(element), space_(space), cells_(cells) {
  const std::vector<Field> fields = element.component->fields();
  std::size_t most = 0;
  std::array<std::vector<Index>, Pack::lanes> lanes;
  for (const Batch& batch : cells.batches()) {
    for (int lane = 0; lane < Pack::lanes; ++lane) {
      lanes[lane].clear();
      for (const Field& field : fields) {
        const auto values = space.layout.of_cell(batch.cells[lane], field);
        lanes[lane].insert(lanes[lane].end(), values.begin(), values.end());
      }
    }
    for (std::size_t i = 0; i < lanes[0].size(); ++i) {
      for (const auto& lane : lanes) indices_.items.push_back(lane[i]);
    }
    indices_.end_row();
    most = std::max({most, lanes[0].size(), batch.coordinates()});
  }
  values_.resize(most);
  rates_.resize(most);
  results_.resize(most * most);
}

CellBlock CellAssembler::gather(Index batch, const State& state) {
  const auto indices = indices_[batch];
  const std::size_t size = indices.size() / Pack::lanes;
  const auto pack = [&](const double* from, Pack* to) {
    for (const Index* at = indices.data(); at != indices.data() + indices.size();
         at += Pack::lanes) {
      (to++)->all = Pack::Vector{from[at[0]], from[at[1]], from[at[2]], from[at[3]],
                                 from[at[4]], from[at[5]], from[at[6]], from[at[7]]};
    }
  };
  vectorised([&] {
    pack(state.now().values.data(), values_.data());
    pack(state.rates.data(), rates_.data());
  });
  const Batch& cells = cells_.batches()[batch];
  return {cells.shape,
          space_.mesh.local.dimension,
          state.now().time,
          state.rate_weight(),
          cells_.positions(cells),
          cells_.mesh_velocities(cells),
          std::span(values_).first(size),
          std::span(rates_).first(size)};
}

void CellAssembler::add_residual(const State& state, std::span<double> residual) {
  blaming(where(), Status::solve_failed, [&] {
    for (Index batch = 0; batch < indices_.size(); ++batch) {
      const CellBlock block = gather(batch, state);
      const auto results = std::span(results_).first(block.values.size());
      element_.component->residual(block, results);
      const int count = cells_.batches()[batch].count;
      const Index* at = indices_[batch].data();
      for (const Pack& result : results) {
        for (int lane = 0; lane < count; ++lane) residual[at[lane]] += result[lane];
        at += Pack::lanes;
      }
    }
  });
}

void CellAssembler::add_couplings(Couplings& couplings) {
  first_coupling_ = couplings.rows.size();
  std::vector<Index> values;
  for (Index number = 0; number < indices_.size(); ++number) {
    const Batch& batch = cells_.batches()[number];
    const auto indices = indices_[number];
    for (const bool shape : {false, true}) {
      for (int lane = 0; lane < batch.count && (!shape || batch.follows_unknowns); ++lane) {
        values.clear();
        for (std::size_t i = lane; i < indices.size(); i += Pack::lanes)
          values.push_back(indices[i]);
        couplings.add(values, shape ? coordinate_columns(space_, batch.cells[lane]) : values);
      }
    }
  }
}

void CellAssembler::add_jacobian(const State& state, Jacobian& jacobian) {
  Index coupling = first_coupling_;
  blaming(where(), Status::solve_failed, [&] {
    for (Index number = 0; number < indices_.size(); ++number) {
      const Batch& batch = cells_.batches()[number];
      const auto scatter = [&] {
        const auto* entries = reinterpret_cast<const double*>(results_.data());
        for (int lane = 0; lane < batch.count; ++lane)
          jacobian.add(coupling++, entries + lane, Pack::lanes);
      };
      const CellBlock block = gather(number, state);
      const std::size_t size = block.values.size();
      element_.component->jacobian(block, std::span(results_).first(size * size));
      scatter();
      if (!batch.follows_unknowns) continue;
      const auto derivative = std::span(results_).first(size * batch.coordinates());
      if (const auto* own = dynamic_cast<const ShapeDerivative*>(element_.component)) {
        own->shape_derivative(block, derivative);
      } else {
        difference_in_shape(batch, block, derivative);
      }
      scatter();
    }
  });
}

void CellAssembler::add_inertia(const State& state, std::span<double> diagonal) {
  if (state.rate_weight() == 0) return;
  std::vector<Pack> steady(results_.size());
  for (Index batch = 0; batch < indices_.size(); ++batch) {
    CellBlock block = gather(batch, state);
    const std::size_t size = block.values.size();
    element_.component->jacobian(block, std::span(results_).first(size * size));
    block.rate_weight = 0;
    element_.component->jacobian(block, std::span(steady).first(size * size));
    const Index* at = indices_[batch].data();
    for (std::size_t k = 0; k < size * size; k += size + 1, at += Pack::lanes) {
      for (int lane = 0; lane < cells_.batches()[batch].count; ++lane)
        diagonal[at[lane]] += results_[k][lane] - steady[k][lane];
    }
  }
}

void CellAssembler::difference_in_shape(const Batch& batch, CellBlock block,
                                        std::span<Pack> derivative) const {
  Pack step = 0;
  for (int lane = 0; lane < Pack::lanes; ++lane)
    step.set(lane, coordinate_step(space_, batch.cells[lane]));
  std::vector<Pack> positions(block.positions.begin(), block.positions.end());
  std::vector<Pack> velocities(block.mesh_velocities.begin(), block.mesh_velocities.end());
  block.positions = positions;
  block.mesh_velocities = velocities;
  std::vector<Pack> ahead(block.values.size());
  std::vector<Pack> behind(block.values.size());
  for (std::size_t j = 0; j < positions.size(); ++j) {
    const Pack position = positions[j];
    const Pack velocity = velocities[j];
    const auto shift = [&](const Pack& by) {
      positions[j] = position + by;
      velocities[j] = velocity + block.rate_weight * (positions[j] - position);
    };
    shift(step);
    element_.component->residual(block, ahead);
    shift(-step);
    element_.component->residual(block, behind);
    shift(0);
    const Pack inverse_span = Pack(1) / ((position + step) - (position - step));
    for (std::size_t i = 0; i < ahead.size(); ++i) {
      derivative[i * positions.size() + j] = (ahead[i] - behind[i]) * inverse_span;
    }
  }
}

}  // namespace runnel
