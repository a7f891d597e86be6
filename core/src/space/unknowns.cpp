#include "space/unknowns.hpp"

#include <algorithm>

namespace runnel {

Unknowns::Unknowns(const Discretisation& space, const Constraints& constraints,
                   std::span<const Index> held)
    : of_value(space.layout.size(), none) {
  // The halo exchanges only doubles, which hold integers exactly up to 2^53.
  std::vector<double> numbers(of_value.size(), none);
  for (Index value = 0; value < space.layout.owned(); ++value) {
    if (!constraints.has_rule(value) && std::ranges::count(held, value) == 0)
      numbers[value] = owned++;
  }
  total = space.ranks.total(owned);
  const auto first = static_cast<double>(space.ranks.total_before(owned));
  for (double& number : numbers) number += number == none ? 0 : first;
  space.layout.halo().fill_ghosts(numbers);
  for (Index value = 0; value < size_of(numbers); ++value) {
    if (numbers[value] == none) continue;
    of_value[value] = size_of(values);
    values.push_back(value);
    ids.push_back(static_cast<GlobalIndex>(numbers[value]));
  }
}

}  // namespace runnel
