#include "assembly/cell_assembler.hpp"

#include <algorithm>

#include "base/blame.hpp"
#include "runnel/toolkit/difference.hpp"

namespace runnel {

std::vector<Index> coordinate_columns(const Discretisation& space, Index cell) {
  std::vector<Index> columns;
  const int dimension = space.mesh.local.dimension;
  for (int axis = 0; axis < dimension; ++axis) {
    for (const Index node : space.cells()[cell])
      columns.push_back(space.layout.size() + dimension * node + axis);
  }
  return columns;
}

double coordinate_step(const Discretisation& space, Index cell) {
  const auto nodes = space.cells()[cell];
  const auto& positions = space.mesh.local.start_positions;
  double shortest = HUGE_VAL;
  for (const auto& [start, end, middle] : reference_cell(space.cells().shapes[cell]).edges) {
    if (const double length = norm(positions[nodes[end]] - positions[nodes[start]]); length > 0)
      shortest = std::min(shortest, length);
  }
  return 1e-5 * shortest;
}

CellAssembler::CellAssembler(Integrand integrand, const Discretisation& space,
                             const CellBatches& cells, const std::vector<bool>* region)
    : integrand_(std::move(integrand)), space_(space), cells_(cells) {
  const Form* form = integrand_.form;
  const std::vector<Field> fields =
      form != nullptr ? form->used_fields() : integrand_.element->fields();
  const std::vector<Index> unknowns =
      form != nullptr ? form->used_unknowns() : std::vector<Index>();
  std::size_t most = 0;
  std::array<std::vector<Index>, Pack::lanes> lanes;
  for (const Batch& batch : cells.batches()) {
    if (region != nullptr && !(*region)[space.mesh.local.coarse_cells[batch.cells[0]]]) continue;
    batches_.push_back(&batch);
    for (int lane = 0; lane < Pack::lanes; ++lane) {
      lanes[lane].clear();
      for (const Field& field : fields) {
        const auto values = space.layout.of_cell(batch.cells[lane], field);
        lanes[lane].insert(lanes[lane].end(), values.begin(), values.end());
      }
      for (const Index unknown : unknowns)
        lanes[lane].push_back(space.layout.first_off_mesh() + unknown);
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
  CellBlock block = cells_.block(*batches_[batch]);
  block.time = state.now().time;
  block.rate_weight = state.rate_weight();
  block.values = std::span(values_).first(size);
  block.rates = std::span(rates_).first(size);
  return block;
}

void CellAssembler::integrate(Form::Integral integral, const Batch& batch, const CellBlock& block,
                              std::span<Pack> result) const {
  const Element* element = integrand_.element;
  if (element != nullptr && integral == Form::Integral::residual)
    return element->residual(block, result);
  if (element != nullptr && integral == Form::Integral::jacobian)
    return element->jacobian(block, result);
  if (const auto* own = dynamic_cast<const ShapeDerivative*>(element))
    return own->shape_derivative(block, result);
  if (integrand_.form != nullptr) return integrand_.form->integrate(integral, block, result);
  difference_in_shape(batch, block, result);
}

void CellAssembler::add_residual(const State& state, std::span<double> residual) {
  blaming(where(), Status::solve_failed, [&] {
    for (Index batch = 0; batch < indices_.size(); ++batch) {
      const CellBlock block = gather(batch, state);
      const auto results = std::span(results_).first(block.values.size());
      integrate(Form::Integral::residual, *batches_[batch], block, results);
      const int count = batches_[batch]->count;
      const Index* at = indices_[batch].data();
      const CellBlock next = cells_.block(*batches_[std::min(batch + 1, indices_.size() - 1)]);
      for (std::size_t i = 0; i < results.size(); ++i, at += Pack::lanes) {
        // A large mesh is not in the cache, so the next batch's data is fetched meanwhile.
        __builtin_prefetch(next.positions.data() + i);
        __builtin_prefetch(next.mesh_velocities.data() + i);
        __builtin_prefetch(at + indices_[batch].size());
        for (int lane = 0; lane < count; ++lane) residual[at[lane]] += results[i][lane];
      }
    }
  });
}

void CellAssembler::add_couplings(Couplings& couplings) {
  first_coupling_ = couplings.rows.size();
  std::vector<Index> values;
  for (Index number = 0; number < indices_.size(); ++number) {
    const Batch& batch = *batches_[number];
    if (!is_assembled(batch)) continue;
    const auto indices = indices_[number];
    for (const bool shape : {false, true}) {
      for (int lane = 0;
           lane < batch.count && (shape ? batch.follows_unknowns : integrand_.reads_values);
           ++lane) {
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
      const Batch& batch = *batches_[number];
      if (!is_assembled(batch)) continue;
      const auto scatter = [&] {
        const auto* entries = reinterpret_cast<const double*>(results_.data());
        for (int lane = 0; lane < batch.count; ++lane)
          jacobian.add(coupling++, entries + lane, Pack::lanes);
      };
      const CellBlock block = gather(number, state);
      const std::size_t size = block.values.size();
      if (integrand_.reads_values) {
        integrate(Form::Integral::jacobian, batch, block, std::span(results_).first(size * size));
        scatter();
      }
      if (!batch.follows_unknowns) continue;
      integrate(Form::Integral::shape_derivative, batch, block,
                std::span(results_).first(size * batch.coordinates()));
      scatter();
    }
  });
}

bool CellAssembler::is_assembled(const Batch& batch) const {
  return is_assembled_.empty() ||
         std::ranges::any_of(batch.cells, [&](Index cell) { return is_assembled_[cell]; });
}

void CellAssembler::visit_jacobians(const State& state, const CellMatrix& use) {
  blaming(where(), Status::solve_failed, [&] {
    for (Index number = 0; number < indices_.size(); ++number) {
      const CellBlock block = gather(number, state);
      const auto entries = std::span(results_).first(block.values.size() * block.values.size());
      integrate(Form::Integral::jacobian, *batches_[number], block, entries);
      use(*batches_[number], entries);
    }
  });
}

void CellAssembler::add_inertia(const State& state, std::span<double> diagonal) {
  if (state.rate_weight() == 0) return;
  std::vector<Pack> steady(results_.size());
  for (Index batch = 0; batch < indices_.size(); ++batch) {
    CellBlock block = gather(batch, state);
    const std::size_t size = block.values.size();
    integrand_.element->jacobian(block, std::span(results_).first(size * size));
    block.rate_weight = 0;
    integrand_.element->jacobian(block, std::span(steady).first(size * size));
    const Index* at = indices_[batch].data();
    for (std::size_t k = 0; k < size * size; k += size + 1, at += Pack::lanes) {
      for (int lane = 0; lane < batches_[batch]->count; ++lane)
        diagonal[at[lane]] += results_[k][lane] - steady[k][lane];
    }
  }
}

void CellAssembler::difference_in_shape(const Batch& batch, const CellBlock& block,
                                        std::span<Pack> derivative) const {
  Pack nominal_step = 0;
  for (int lane = 0; lane < Pack::lanes; ++lane)
    nominal_step.set(lane, coordinate_step(space_, batch.cells[lane]));
  std::vector<Pack> positions(block.positions.begin(), block.positions.end());
  std::vector<Pack> velocities(block.mesh_velocities.begin(), block.mesh_velocities.end());
  CellBlock moved = block;
  moved.positions = positions;
  moved.mesh_velocities = velocities;
  for (std::size_t j = 0; j < positions.size(); ++j) {
    const auto residual_after = [&](const Pack& shift) {
      positions[j] = block.positions[j] + shift;
      velocities[j] = block.mesh_velocities[j] + block.rate_weight * shift;
      std::vector<Pack> residual(block.values.size());
      integrand_.element->residual(moved, residual);
      return residual;
    };
    // This step is one that the coordinate can take without rounding.
    const std::vector<Pack> column = central_difference(
        residual_after, (block.positions[j] + nominal_step) - block.positions[j]);
    positions[j] = block.positions[j];
    velocities[j] = block.mesh_velocities[j];
    for (std::size_t i = 0; i < column.size(); ++i)
      derivative[i * positions.size() + j] = column[i];
  }
}

}  // namespace runnel
