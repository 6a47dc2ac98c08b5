// One saturated cost partitioning over a sequence of abstractions (Seipp, Keller and Helmert, 2020).
//
// Each abstraction in turn computes its goal distances under the remaining costs. It then takes only the least costs
// that preserve those distances, and leaves the rest to the abstractions after it. The costs taken for an operator
// never add up to more than its real cost, so the sum of the distances is an admissible and consistent heuristic.
#pragma once

#include "abstractions/projector.hpp"

namespace ksearch {

using SharedAbstraction = std::shared_ptr<Abstraction>;

class Partition {
  public:
    struct Table {
        SharedAbstraction abstraction;
        Distances distances;
    };

    explicit Partition(const Projector& projector) : remaining_(projector.costs()) {}
    Partition(const Partition&) = delete;
    Partition& operator=(const Partition&) = delete;

    // Adds the abstraction if the remaining costs give it a positive distance. With a `focus`, it takes only what that
    // state's distance needs.
    bool add(const SharedAbstraction& abstraction, const Facts* focus);
    // Returns the estimate of each state, which is kInfinity for a dead end.
    [[nodiscard]] std::vector<Cost> estimates(const std::vector<Facts>& states) const;

    [[nodiscard]] const std::vector<Table>& tables() const { return tables_; }
    [[nodiscard]] const Costs& remaining() const { return remaining_; }
    // No sum of distances is larger.
    [[nodiscard]] Cost max_estimate() const { return max_estimate_; }

  private:
    Costs remaining_;
    std::vector<Table> tables_;
    Cost max_estimate_ = 0;
};

// Returns, for each abstraction, how much of the cost that it needs is also wanted by the others.
std::vector<Cost> stolen_costs(const Projector& projector, const std::vector<SharedAbstraction>& abstractions);

}  // namespace ksearch
