#include "assembly/system_details.hpp"

#include "runnel/toolkit/integrals.hpp"
#include "runnel/toolkit/quadrature.hpp"
#include "runnel/toolkit/shape_functions.hpp"

namespace runnel {
namespace {

/// Appends the integrals of the products of a space's basis functions over a cell, row by row.
void append_gram_matrix(const LocalMesh& mesh, const CellState& cell, Space space,
                        std::vector<double>& entries) {
  const Quadrature& rule = standard_rule(cell.shape);
  const auto geometry = standard_functions(cell.shape, Space::quadratic);
  const auto bases = standard_functions(cell.shape, space);
  const std::size_t size = bases[0].size;
  entries.resize(entries.size() + size * size);
  const auto matrix = std::span(entries).last(size * size);
  for (std::size_t q = 0; q < rule.size(); ++q) {
    const double weight = rule[q].weight * CellMap(geometry[q], cell.positions).determinant() *
                          coordinate_weight(mesh, geometry[q].interpolate(cell.positions.data()));
    for (std::size_t k = 0; k < matrix.size(); ++k)
      matrix[k] += weight * bases[q].values[k / size] * bases[q].values[k % size];
  }
}

}  // namespace

std::vector<Vec> Details::positions() const {
  const auto& [space, state, constraints, unknowns, assembler] = from_.value();
  std::vector<Vec> result(unknowns.owned);
  for (Index cell = 0; cell < space.cells().size(); ++cell) {
    for (const Field& field : space.physics.fields) {
      const auto values = space.layout.of_cell(cell, field);
      const int size = function_count(space.cells().shapes[cell], field.space);
      for (Index k = 0; k < size_of(values); ++k) {
        const Index row = unknowns.of_value[values[k]];
        if (row != none && row < unknowns.owned)
          result[row] = space.position_of(state.now(), cell, field.space, k % size);
      }
    }
  }
  return result;
}

std::shared_ptr<const LinearSystem> Details::masses() const {
  const auto& [space, state, constraints, unknowns, assembler] = from_.value();
  Couplings couplings;
  std::vector<double> entries = assembler.inertia(state);
  for (Index value = 0; value < space.layout.size(); ++value)
    couplings.add({&value, 1}, {&value, 1});

  CellState cell;
  for (const Field& field : space.physics.fields) {
    for (Index number = 0; field.is_constraint && number < space.cells().size(); ++number) {
      space.load(state, number, cell);
      const std::size_t size = function_count(cell.shape, field.space);
      for (auto rest = space.layout.of_cell(number, field); !rest.empty();
           rest = rest.subspan(size)) {
        couplings.add(rest.first(size), rest.first(size));
        append_gram_matrix(space.mesh.local, cell, field.space, entries);
      }
    }
  }

  const Table<Link> links = constraints.expand(unknowns.of_value, {});
  const auto matrix =
      std::make_shared<Jacobian>(space, unknowns, couplings, Expansions{links, links}, nullptr);
  const double* next = entries.data();
  for (Index coupling = 0; coupling < couplings.rows.size(); ++coupling) {
    matrix->add(coupling, next, 1);
    next += couplings.rows[coupling].size() * couplings.columns[coupling].size();
  }
  matrix->finish();
  return {matrix, &matrix->system()};
}

}  // namespace runnel
